-- Every search of a GIN index reads its whole pending list.
SELECT gin_clean_pending_list(i.indexrelid)
FROM pg_index i
JOIN pg_class c ON c.oid = i.indexrelid
JOIN pg_am am ON am.oid = c.relam AND am.amname = 'gin'
WHERE i.indrelid = ANY (CAST(:tables AS regclass[])) AND pg_has_role(c.relowner, 'USAGE')
