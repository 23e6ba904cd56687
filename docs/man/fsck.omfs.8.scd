fsck.omfs(8)

# NAME

fsck.omfs - check and repair OMFS volumes

# SYNOPSIS

*fsck.omfs* [*-n*|*-p*|*-a*|*-y*] [_OPTION_...] _IMAGE_

# DESCRIPTION

Checks every volume of the image, and prints each finding with a path, a block
and a sentence. An orphan's path is the one that a repair would give it. File
data has no checksum, and is not read.

A repair restores from mirrors, relinks, puts orphans into *lost+found*, and then
rebuilds the bitmap. It writes over nothing that salvage finds, deleted files
included, and can be stopped and run again. It is refused for an image that is
cut short or whose metadata cannot be read. *Repair a copy*, and keep the
output: afterwards nothing else shows which files were in doubt.

# OPTIONS

*-n*, *--no*
	Only check. This is the default.

*-y*, *--yes*, *-p*, *--preen*, *-a*, *--auto*
	Repair, without questions.

*-f*, *--force*
	Repair even if the only room is where salvage finds something. Without it,
	such a repair names what it would cost, and changes nothing.

*--mapfile*=_FILE_
	The map that GNU ddrescue wrote for the image. Without it, what was not
	rescued is taken for real zeros.

*-q*, *--quiet*
	Print no findings; the status tells.

*--volume*=_N_, *--volume-offset*=_SIZE_
	Only this volume.

*--json*
	One object with *image*, *status* and *findings*. A finding has *volume*,
	*fault*, *block*, *path*, *message*, and *after_repair*, which is true if it was
	found again after the repair.

# FAULTS

Of the volume: *superblock*, *root-block*, *cut-short*, *partition*,
*overlaid* (by something that may be newer), *doubtful-start*, *unfinished-repair*.

Of a sysblock's copies: *bad-copy*, *mirrors-differ*, *checksum*, *lost-inode*,
*lost-continuation*.

Of folders: *bad-link*, *loop*, *cut-off*, *orphan*, *undecided*, *wrong-parent*, *wrong-bucket*,
*hidden-name* (from Linux, by a longer one), *duplicate-name*, *bad-name*,
*unfinished-rename*.

Of files: *extent-table*, *bad-extent*, *size*, *shared-blocks*, *overwritten*,
*unrescued* (in a gap of the map).

Of the bitmap: *unmarked-blocks*, *leaked-blocks*, *unreadable-bitmap*.

Only *orphan*, *hidden-name* and *leaked-blocks* leave a volume open for writing.

# EXIT STATUS

0 clean, 1 repaired, 4 faults are left, 8 the check failed, 16 bad usage. For
several volumes, 8 may be added to another.

# EXAMPLES

```
fsck.omfs karma.img
cp karma.img copy.img && fsck.omfs -y copy.img | tee repair.txt
```

# SEE ALSO

*omfs*(7), *omfs-export*(1)
