-- Required: alias, part
SELECT * FROM part_aliases
