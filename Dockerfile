FROM python:3.11-slim-bookworm

COPY . /tmp/spejdb
RUN pip install --no-cache-dir "/tmp/spejdb[cluster]" \
    && rm -rf /tmp/spejdb \
    && useradd --create-home linguist

USER linguist
WORKDIR /data
CMD ["spejdb", "--help"]
