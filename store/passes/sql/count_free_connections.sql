-- The server, the role and the database each have a limit; -1 is none.
WITH client AS (
    SELECT usename, datname FROM pg_stat_activity WHERE usesysid IS NOT NULL AND datid IS NOT NULL
)
SELECT least(
    CAST(current_setting('max_connections') AS integer)
        - CAST(current_setting('superuser_reserved_connections') AS integer)
        - CAST(coalesce(current_setting('reserved_connections', true), '0') AS integer)
        - (SELECT count(*) FROM client),
    (SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user)
        - (SELECT count(*) FROM client WHERE usename = session_user),
    (SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database())
        - (SELECT count(*) FROM client WHERE datname = current_database())
)
