use super::*;
use crate::Result;

const SITES: Option<[&str; 3]> = Some(["Île 1", "b", "c"]);

/// The groups of three lines, as in `x|y|x`.
fn strata(
    file: impl AsRef<[u8]>,
    labels: Option<[&str; 3]>,
    options: &ReadOptions,
) -> Result<String> {
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, file).unwrap();
    let labels = labels.map(|labels| labels.map(String::from));
    let groups = options.read_strata(&saved, 3, labels.as_ref().map(|all| &all[..]));
    groups.map(|groups| groups.join("|"))
}

#[test]
fn in_order_or_by_label() {
    for file in [
        "far north\nsouth\nfar north",
        "zone\r\nfar north\r\nsouth\r\nfar north\r\n\r\n",
        "\u{feff}\"x\"\n\"far north\"\n\"south\"\n\"far north\"\n",
        "# by hand\nfar north,\n\nsouth,\nfar north,\n",
        "c,far north\nI\u{302}le 1,far north\nb,south\n",
        "site;zone\nÎle 1;far north\nb;south\nc;far north\n",
        "b\tsouth\nÎle 1\tfar north\nc\tfar north\n",
        "site zone\nb south\nÎle 1 far north\nc \"far north\"\n",
        ",site,zone\n0,Île 1,far north\n1,b,south\n2,c,far north\n",
        "\"zone\"\n\"Île 1\" \"far north\"\n\"b\" \"south\"\n\"c\" \"far north\"\n",
    ] {
        let groups = strata(file, SITES, &auto());
        assert_eq!(groups.unwrap(), "far north|south|far north", "{file:?}");
    }
    for (file, groups) in [
        ("1\n2\n2\n", "1|2|2"),
        ("year\n2001\n2001\n2002\n", "2001|2001|2002"),
        (
            "\"\",\"x\"\n\"1\",\"p\"\n\"2\",\"NA\"\n\"3\",\"p\"\n",
            "p|NA|p",
        ),
        ("\"p, q\"\nNone\n\"p, q\"\n", "p, q|None|p, q"),
    ] {
        assert_eq!(strata(file, None, &auto()).unwrap(), groups);
    }
}

#[test]
fn encodings_separators_and_compression() {
    let file = "Île 1|č\nb|ř\nc|č\n";
    let czech = encoding_rs::WINDOWS_1250.encode(file).0;
    let options = auto().separator('|').encoding("cp1250");
    assert_eq!(strata(czech, SITES, &options).unwrap(), "č|ř|č");
    // These options are for the matrix, which need not be saved as its strata are.
    let options = auto().separator('\t').skip_lines(2).header_rows(1);
    let packed = zstd::encode_all(file.replace('|', ",").as_bytes(), 1).unwrap();
    assert_eq!(strata(packed, SITES, &options).unwrap(), "č|ř|č");
}

#[test]
fn faults_have_their_place() {
    for (file, words) in [
        ("", &["empty"][..]),
        ("x\ny\n", &["line 2", "2 groups", "3 are needed"]),
        ("x\ny\nx\ny\n", &["line 4", "4 groups"]),
        ("region\nx\ny\n", &["2 groups below its header"]),
        ("zone\nx\n\ny\n", &["line 3 is blank"]),
        ("x\nNA\nx\n", &["line 2", "blank or NA"]),
        ("Île 1,x\nb,\nc,y\n", &["line 2, column 2", "blank"]),
        ("Île 1,\nb,\nc,\n", &["line 1, column 2", "blank"]),
        (
            "Île 1,x\nB,x\nc,y\n",
            &["line 2, column 1", "\"B\" is not among"],
        ),
        (
            "p x\nq x\nr y\n",
            &["line 2, column 1", "\"q\" is not among"],
        ),
        (
            "b,x\nc,x\nb,y\n",
            &["line 3", "\"b\" came before, on line 1"],
        ),
        ("b,x\nc,y\n", &["no line", "\"Île 1\""]),
        (
            "Ile 1,x\nb,x\nc,y\n",
            &["\"Île 1\"", "line 1, which was read as a header"],
        ),
        ("x,y,x\n", &["line 1, column 3", "too many"]),
    ] {
        let error = strata(file, SITES, &auto()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        mentions(&error.to_string(), words);
    }
    let error = |labels| strata("a,x\nb,y\nc,x\n", labels, &auto()).unwrap_err();
    let twins = error(Some(["a", "b", "b"])).to_string();
    mentions(&twins, &["line 2", "several", "in order"]);
    let unlabelled = error(None).to_string();
    mentions(&unlabelled, &["line 2", "like \"1\"", "in order"]);
    let absent = auto().read_strata("no such file", 3, None).unwrap_err();
    mentions(&absent.to_string(), &["no such file", "cannot read"]);
}
