"""The workbench: pages and JSON routes over the store."""
