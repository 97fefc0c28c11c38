-- One row per file version behind one year.
SELECT kind, file, sha256 FROM declaration_files WHERE year = $year ORDER BY kind, file, sha256
