# The full image has the C compiler that the kernel is built with; the slim one runs the result.
FROM python:3.11-bookworm AS build
COPY . /src
RUN pip wheel --no-cache-dir --wheel-dir /wheels "/src[cluster]"

FROM python:3.11-slim-bookworm
RUN --mount=from=build,source=/wheels,target=/wheels \
    pip install --no-cache-dir --no-index --find-links /wheels "spejdb[cluster]" \
    && useradd --create-home linguist

USER linguist
WORKDIR /data
CMD ["spejdb", "--help"]
