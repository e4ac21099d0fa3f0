from rio_db.formats.fasta import Record, read_fasta


def test_records_know_their_lines():
    lines = ["; comment", "MK", "", "> a  first one", "  1 MK VL", "# note", "AA 6", ">", ">b"]
    assert list(read_fasta(lines, 100)) == [
        Record(None, "", "MK", 2),
        Record("a", "first one", "MKVLAA", 4),
        Record("", "", "", 8),
        Record("b", "", "", 9),
    ]


def test_long_record_is_cut_just_over_the_limit():
    long, after = read_fasta([">a", *["MKVL"] * 1000, ">b", "MK"], 8)
    assert (len(long.text), after.text) == (12, "MK")
