//! What the user asks of `sbatch`, by flags and by variables.

use std::ffi::OsString;

use crate::error::{Error, Result};

/// The short flags without a value. Another may follow them in one word, as in `-HQMb`.
const SWITCHES: [char; 8] = ['H', 'O', 'Q', 's', 'v', 'W', 'h', 'V'];

/// The flags that concern fixmat: the name, its shortest form that `sbatch` takes, and the letter.
const KNOWN: [(&str, &str, Option<char>); 7] = [
    ("array", "ar", Some('a')),
    ("clusters", "cluster", Some('M')),
    ("error", "er", Some('e')),
    ("partition", "part", Some('p')),
    ("quiet", "qu", Some('Q')),
    ("uid", "ui", None),
    ("wrap", "wr", None),
];

#[derive(Clone, Default)]
pub struct Flags {
    /// The flags that go to `sbatch` as they are.
    pub words: Vec<OsString>,
    pub(super) cluster: Option<String>,
    pub(super) partitions: Vec<String>,
}

impl Flags {
    pub fn new(words: &[OsString]) -> Result<Self> {
        Self::with(words, |name| std::env::var(name).ok())
    }

    fn with(words: &[OsString], variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let variable = |name| variable(name).filter(|value| !value.is_empty());
        // `sbatch` too prefers the first of these two variables.
        let mut cluster = variable("SLURM_CLUSTERS").or_else(|| variable("SBATCH_CLUSTERS"));
        let (mut partitions, mut kept) = (variable("SBATCH_PARTITION"), Vec::new());
        for word in words.iter().flat_map(one_by_one) {
            let text = word.to_string_lossy().into_owned();
            // `sbatch` would take any other word for the script.
            if !text.starts_with('-') || text.trim_start_matches('-').is_empty() {
                return Err(Error::input(format!(
                    "--sbatch takes one flag with its value, as in --sbatch=--partition=short, not {word:?}"
                )));
            }
            match known(&text) {
                Some(("clusters", value)) => cluster = Some(value.to_owned()),
                Some(("partition", value)) => {
                    partitions = Some(value.to_owned());
                    kept.push(word);
                }
                Some((name @ ("uid" | "wrap"), _)) => {
                    return Err(Error::input(format!(
                        "with sbatch's --{name} the jobs would not be the ones that fixmat follows; \
                         leave out --sbatch={text}"
                    )));
                }
                // fixmat sets the arrays and the logs, and needs to hear the jobs' numbers.
                Some(_) => {}
                None => kept.push(word),
            }
        }
        let partitions = partitions.iter().flat_map(|list| list.split(','));
        Ok(Self {
            words: kept,
            cluster: cluster.map(|name| name.to_lowercase()),
            partitions: partitions.map(str::to_owned).collect(),
        })
    }
}

/// A word for each flag in `word`.
fn one_by_one(word: &OsString) -> Vec<OsString> {
    let Some(letters) = word.to_str().and_then(|word| word.strip_prefix('-')) else {
        return vec![word.clone()];
    };
    let rest = letters.trim_start_matches(SWITCHES);
    let switches = letters[..letters.len() - rest.len()].chars();
    let last = (!rest.is_empty() || letters.is_empty()).then(|| format!("-{rest}"));
    let words = switches.map(|letter| format!("-{letter}")).chain(last);
    words.map(OsString::from).collect()
}

/// The full name and the value of a flag that is [`KNOWN`].
fn known(flag: &str) -> Option<(&'static str, &str)> {
    KNOWN.into_iter().find_map(|(name, shortest, letter)| {
        let Some(long) = flag.strip_prefix("--") else {
            return Some((name, flag[1..].strip_prefix(letter?)?));
        };
        let (given, value) = long.split_once('=').unwrap_or((long, ""));
        (name.starts_with(given) && given.starts_with(shortest)).then_some((name, value))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(line: &str, variables: &[(&str, &str)]) -> Result<Flags> {
        let words = Vec::from_iter(line.split_whitespace().map(OsString::from));
        let variable = |name: &str| Some(variables.iter().find(|it| it.0 == name)?.1.to_owned());
        Flags::with(&words, variable)
    }

    #[test]
    fn the_cluster_and_the_partitions_are_found_in_every_spelling() {
        let (sbatch, slurm) = (("SBATCH_CLUSTERS", "c"), ("SLURM_CLUSTERS", "d"));
        let cluster = |line, variables: &[_]| flags(line, variables).unwrap().cluster;
        for line in ["--clusters=b", "--cluster=B", "-Mb", "-HMb", "-Ma -Mb"] {
            assert_eq!(cluster(line, &[sbatch, slurm]).unwrap(), "b", "{line}");
        }
        assert_eq!(cluster("", &[sbatch]).unwrap(), "c");
        assert_eq!(cluster("", &[sbatch, slurm]).unwrap(), "d");
        let empty = [("SLURM_CLUSTERS", "")];
        assert_eq!(cluster("--cluster-constraint=b -AMb", &empty), None);

        let variable = [("SBATCH_PARTITION", "c")];
        for line in ["--partition=a,b", "--part=a,b", "-pa,b", "-spa,b"] {
            assert_eq!(flags(line, &variable).unwrap().partitions, ["a", "b"]);
        }
        assert_eq!(flags("--parsable", &variable).unwrap().partitions, ["c"]);
    }

    #[test]
    fn only_the_flags_that_would_mislead_fixmat_are_kept_back() {
        let line =
            "-Q --quiet --qu -HQ -QAQ -ex --error=x -a1 --array=1 -Mb --qos=Q --exclusive -pa";
        let words = flags(line, &[]).unwrap().words;
        assert_eq!(words, ["-H", "-AQ", "--qos=Q", "--exclusive", "-pa"]);
        for line in ["short", "-", "--", "-H-", "--wrap=true", "--uid=7"] {
            assert!(flags(line, &[]).is_err(), "{line}");
        }
    }
}
