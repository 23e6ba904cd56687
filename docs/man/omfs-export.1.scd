omfs-export(1)

# NAME

omfs-export - copy the files of an OMFS image to an archive, folder or FAT image

# SYNOPSIS

*omfs-export* [_OPTION_...] _IMAGE_ _OUTPUT_ [_PATH_...]

# DESCRIPTION

Copies everything, or only the _PATHs_, as *omfs-ls -R* shows them. The ending of
_OUTPUT_ gives the format: *.tar*, *.pax*, *.zip* or *.cpio*, which *.gz*, *.bz2*,
*.xz*, *.zst* or *.lz4* may follow, or */* for a folder. *-* is a tar on standard
output, unless that is a terminal. A tar has the same bytes as the plugin's view.

Unreadable bytes become zeros. Each such file is named with its ranges, and the
status is 1.

A file gets its name only once it is complete. In a folder, no link is followed
and nothing outside is written. If a file is in the way, nothing is written at
all without *--force*. Where the folder's filesystem refuses a name or ignores
case, the file arrives under a reported substitute, and playlists follow;
*--portable* avoids that, and also suits media players. If a write fails, the
files that arrived stay, and the status is 2.

A block device is refused before the first write if it is too small, or if a FAT
image would not suit its sectors.

# OPTIONS

*--format*=_FORMAT_
	*tar*, *pax* (keeps milliseconds), *zip*, *cpio*, *dir*, *fat32*, *exfat*, or
	*fat*, which is FAT32 if everything fits and else exFAT. A compression ending
	may follow.

*--force*
	Replace an existing file, files in the folder, or all of a block device.
	Never the image, the map file, or another output of the same export.

*--report*=_FILE_
	Also write what was saved; may be repeated. *.html* is one page for a person,
	with a picture of the disk, every file, and the next command to try. *.sha256*
	is for *sha256sum -c* in the exported folder. *.json* has the source, the
	volumes, each file's size, digest and state, and every finding. Reports are
	written whatever the status, unless no file was produced.

*--mbr*
	Give a FAT image a partition table, as a USB stick has.

*--label*=_TEXT_
	The FAT image's name, up to 11 characters. The default is the volume's.

The reading options and exit statuses are in *omfs*(7).

# EXAMPLES

```
omfs-export karma.img karma.tar.zst
omfs-export --library karma.img music/ Björk
omfs-export --library --format=fat --mbr karma.img stick.img
omfs-export --mapfile=disk.map --report=saved.html disk.img saved/
```

# SEE ALSO

*omfs*(7), *omfs-ls*(1), *omfs-import*(1)
