"""Declared tables, read as people save them and written safely. Nothing here knows of markets."""
