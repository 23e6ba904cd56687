omfs-ls(1)

# NAME

omfs-ls - list the files of an OMFS image

# SYNOPSIS

*omfs-ls* [_OPTION_...] _IMAGE_ [_PATH_]

# DESCRIPTION

Lists a folder or one file, in the order of the names' bytes. A folder's name
ends in */*. Known damage to what is listed is reported; file data is not read.

# OPTIONS

*-l*, *--long*
	Also the mode, owner, size, and time in UTC.

*-R*, *--recursive*
	Everything below _PATH_, by its whole path.

*--json*
	An array of objects with *path*, *name*, *type* (*file* or *folder*), *size*
	and *mtime_ms*. A path or name that is not UTF-8 is converted, and its exact
	bytes are in *path_hex* or *name_hex*.

The reading options and exit statuses are in *omfs*(7).

# EXAMPLES

```
omfs-ls -lR --library karma.img
omfs-ls --json replay.img p2
```

# SEE ALSO

*omfs*(7), *omfs-info*(1)
