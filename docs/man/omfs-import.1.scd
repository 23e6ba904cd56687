omfs-import(1)

# NAME

omfs-import - make an OMFS volume from archives and folders, or add to one

# SYNOPSIS

*omfs-import* [_OPTION_...] _SOURCE_... _IMAGE_

# DESCRIPTION

A _SOURCE_ is a folder, whose content is taken, or an archive: tar, zip, 7z, cpio,
ISO 9660 or rar, plain or compressed with gzip, bzip2, xz, zstd, lz4 or the like.
For a split archive, give its first volume. *-* is standard input. Any other file,
such as a single tune, must be put in a folder. The same input gives the same
image.

A new image is as large as its content needs, with a little room, and gets its
name only once it is complete and synced. With *--force*, it then replaces an
existing file.

A block device, an NBD export, a blank file and a partition keep their size, and
are written in place. If that fails, they hold no volume, old or new.

# ENTRIES

- Missing folders are made. An entry with no time gets the start of 2000.
- Of two files with one path the later wins, with a warning. Folders merge.
- A file and a folder with one name are both kept, and the file is renamed.
- A name over 255 bytes is cut, with its ending kept.
- A hard link becomes a copy, and a hole becomes zeros.
- Symbolic links, devices, FIFOs and paths with *..* are left out; the status is 1.
- An archive that is damaged, cut inside an entry or encrypted gives no image.
- Other bytes after an archive's end are named; the status is 1.

# A KARMA'S LIBRARY

A Rio Karma plays only numbered files that have tag files and an index.
*--library* writes those. No player has been tried: keep the old drive.

- MP3, Ogg Vorbis, FLAC, WMA and PCM WAV are tunes, whatever their names, and are
  stored unchanged. One with no tags is named by its path, as
  _Artist_/_Album_/_NN Title_.
- Any other file is a taxi file. Audio that a Karma cannot play gets a warning.
- Files that macOS and Windows add, such as *.DS_Store* and *Thumbs.db*, are
  skipped with one warning.
- *.m3u*, *.m3u8* and *.pls* files become playlists. A member is found by its
  path, and else by the longest ending of it that fits one file only. One that
  is missing or ambiguous is named, and the status is 1. A warning says if only
  its name fits, and its folder differs.
- Two files with one path are both kept.

With *--append*, the volume of a whole disk that has the library is found by
itself. Fids, play counts and unknown tags stay, and a file whose very bytes are
there already is skipped. If it fails or is killed, the old library is whole, and
the same command completes it, after *fsck.omfs -y* if it asks for that.

A file of over 16 MiB from a pipe or a compressed archive waits in *$TMPDIR* until
all of it has come.

# OPTIONS

*--library*
	Make a Rio Karma's library, as described above.

*--force*
	Replace what _IMAGE_ holds. A file that is an archive is never replaced.

*--append*
	Add to an existing volume. A path that it already has is an error, unless
	*--force* is given too. The volume needs room for the new files beside the
	old. If the import fails, its files are unchanged. With *--library*,
	*--force* replaces only playlists that have the same title.

*--size*=_SIZE_
	The size of the volume, such as 512M or 20GB.

*--volume*=_N_
	Write partition _N_ of the disk, and no byte outside it. Without *--append*, only
	the table counts: a volume that it does not list is lost if it lies in that
	partition.

*--exclude*=_GLOB_
	Leave out what matches, and all below it. The pattern may start at any name of
	a path, or with *./* only at the first. It may be repeated.

*--strip-components*=_N_
	Drop the first _N_ names of every path. As for tar, a leading *./* is one.

*--charset*=_NAME_
	Convert names that are not UTF-8. Without it, those in a zip are taken as
	CP437, and others keep their bytes. With *--library*, it is also for tags and
	playlists that are not Unicode, which are otherwise taken as CP1252.

*-n*, *--dry-run*
	Write nothing. Print the size needed, and all that would be renamed or left
	out. With *--library*, also print where each file would be shelved.

The geometry options and exit statuses are in *omfs*(7).

# EXAMPLES

```
omfs-import files.tar new.img
omfs-import --size=20GB --exclude=__MACOSX --exclude='._*' a.zip more/ new.img
omfs-import --append --volume=2 new/ disk.img
omfs-import --library --append ~/Music/ karma-disk.img
```

# SEE ALSO

*omfs*(7), *mkfs.omfs*(8), *omfs-export*(1), *omfs-clone*(1), and the guides
_importing.md_ and _karma.md_
