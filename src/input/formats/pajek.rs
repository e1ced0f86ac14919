//! Reading Pajek's networks: a .net file, or a .paj file with one network.

use super::graph::{Graph, require_room};
use crate::error::{Error, Result};
use crate::input::fields::Place;
use crate::input::options::ReadOptions;
use crate::words::shown;

/// What the lines under a heading hold.
#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    /// Nothing, until the next heading.
    #[default]
    Title,
    /// Something other than a network, up to the next `*Network`.
    Other,
    Vertices,
    /// Two ends and perhaps a weight or, in a `list`, one vertex and then all its neighbours.
    Edges {
        directed: bool,
        list: bool,
    },
    /// Weights, row by row. The number counts the weights that have been read.
    Matrix(usize),
}

#[derive(Default)]
struct Reader {
    graph: Graph,
    section: Section,
    /// How many vertices the first mode has, if there are two modes.
    first_mode: Option<usize>,
    /// The number of the relation that the edges belong to, once the file has given one.
    relation: Option<String>,
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Graph> {
    let mut reader = Reader {
        graph: Graph::new("Pajek", options)?,
        ..Reader::default()
    };
    let mut last = 0;
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        last = number;
        match line.strip_prefix('*') {
            Some(heading) => reader.heading(number, heading)?,
            None if line.is_empty() || line.starts_with(['%', '#']) => {}
            None => reader.line(number, line)?,
        }
    }
    reader.close(last)?;
    Ok(reader.graph)
}

fn damaged(place: Place, fault: impl std::fmt::Display) -> Error {
    place.error(format!(
        "{fault}; correct this Pajek file, or export it again"
    ))
}

impl Reader {
    fn heading(&mut self, line: usize, heading: &str) -> Result<()> {
        self.close(line)?;
        let (place, has_vertices) = (Place::new(line, 1), !self.graph.labels.is_empty());
        let rest = heading.trim_start_matches(char::is_alphabetic);
        let name = &heading[..heading.len() - rest.len()];
        let edges = |directed, list| Section::Edges { directed, list };
        self.section = match (&*name.to_lowercase(), self.section) {
            ("network", _) if !has_vertices => Section::Title,
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy", _) => Section::Other,
            (name, Section::Other) if name != "network" => Section::Other,
            ("network" | "vertices", _) if has_vertices => {
                return Err(place.error("a second network starts here; save one by itself"));
            }
            ("vertices", _) => self.vertices(line, rest)?,
            (_, _) if !has_vertices => return Err(damaged(place, "*Vertices must come first")),
            ("arcs", _) => edges(true, false),
            ("edges", _) => edges(false, false),
            ("arcslist", _) => edges(true, true),
            ("edgeslist", _) => edges(false, true),
            ("matrix", _) => Section::Matrix(0),
            _ => {
                let fault = format!("{} is no known heading", shown(name));
                return Err(damaged(place, fault));
            }
        };
        self.graph.directed |= matches!(self.section, Section::Matrix(_));
        match rest.trim_start().strip_prefix(':') {
            Some(rest) if self.section != Section::Title && self.section != Section::Other => {
                self.relation(rest.split_whitespace().next().unwrap_or(""), place)
            }
            _ => Ok(()),
        }
    }

    fn relation(&mut self, number: &str, place: Place) -> Result<()> {
        match self.relation.get_or_insert_with(|| number.to_owned()) == number {
            true => Ok(()),
            false => Err(place.error("a second relation starts here; save one by itself")),
        }
    }

    fn vertices(&mut self, line: usize, sizes: &str) -> Result<Section> {
        let sizes = sizes.split_whitespace().take(3).map(|it| it.parse().ok());
        let (all, first) = match Vec::from_iter(sizes)[..] {
            [Some(all)] | [Some(all), Some(0)] => (all, None),
            [Some(all), Some(first)] if first < all => (all, Some(first)),
            _ => {
                let fault = "*Vertices takes their number, and with two modes that of the first";
                return Err(damaged(Place::new(line, 2), fault));
            }
        };
        require_room(all)?;
        self.graph.labels = (1..=all).map(|number| number.to_string()).collect();
        self.graph.modes = first.map_or(Vec::new(), |first| (0..all).map(|k| k >= first).collect());
        self.first_mode = first;
        Ok(Section::Vertices)
    }

    /// How many rows a `*Matrix` section has, and the vertex of its first column.
    fn matrix_shape(&self) -> (usize, usize) {
        (self.first_mode).map_or((self.graph.labels.len(), 0), |first| (first, first))
    }

    /// Fails if a matrix ends too early.
    fn close(&self, line: usize) -> Result<()> {
        let (rows, first) = self.matrix_shape();
        let cells = rows * (self.graph.labels.len() - first);
        match self.section {
            Section::Matrix(given) if given != cells => Err(damaged(
                Place::new(line, 1),
                format!("the matrix has {given} entries, but its vertices call for {cells}"),
            )),
            _ => Ok(()),
        }
    }

    fn line(&mut self, line: usize, text: &str) -> Result<()> {
        let (vertices, place) = (self.graph.labels.len(), |column| Place::new(line, column));
        let mut fields = (1..).map(place).zip(text.split_whitespace()).peekable();
        let vertex = |field: Option<(Place, &str)>| {
            let (place, text) = field.unwrap_or((place(2), ""));
            let number = text.parse().ok().filter(|it| (1..=vertices).contains(it));
            let fault = || format!("{} is not a vertex from 1 to {vertices}", shown(text));
            let index = number.map(|it| it - 1);
            index.ok_or_else(|| damaged(place, fault()))
        };
        match self.section {
            Section::Other => {}
            Section::Title => return Err(damaged(place(1), "*Vertices must come first")),
            Section::Vertices => {
                let vertex = vertex(fields.next())?;
                let rest = text.trim_start_matches(|c: char| !c.is_whitespace());
                let label = match rest.trim_start().strip_prefix('"') {
                    Some(quoted) => quoted_label(quoted)
                        .ok_or_else(|| damaged(place(2), "the quote is not closed"))?,
                    None => fields.next().map_or("", |it| it.1).to_owned(),
                };
                if !label.is_empty() {
                    self.graph.labels[vertex] = label;
                }
            }
            Section::Edges { directed, list } => {
                if let Some((place, relation)) = fields.next_if(|it| it.1.ends_with(':')) {
                    self.relation(relation.trim_end_matches(':'), place)?;
                }
                let from = vertex(fields.next())?;
                if list {
                    for field in fields {
                        let ends = ([from, vertex(Some(field))?], directed);
                        self.graph.add(ends, None, field.0)?;
                    }
                    return Ok(());
                }
                let ends = ([from, vertex(fields.next())?], directed);
                // A word that starts with a letter and has a value after it says how to draw the
                // edge.
                let (weight, is_last) = (fields.next(), fields.next().is_none());
                let weight = weight.filter(|it| is_last || !it.1.starts_with(char::is_alphabetic));
                let place = weight.map_or(place(1), |it| it.0);
                self.graph.add(ends, weight.map(|it| it.1), place)?;
            }
            Section::Matrix(mut given) => {
                let (rows, first) = self.matrix_shape();
                let width = vertices - first;
                for (place, weight) in fields {
                    let ends = [given / width, first + given % width];
                    if ends[0] == rows {
                        let fault = "the matrix has more entries than it has cells";
                        return Err(damaged(place, fault));
                    }
                    if weight.parse() != Ok(0.0) {
                        self.graph.add((ends, true), Some(weight), place)?;
                    }
                    given += 1;
                }
                self.section = Section::Matrix(given);
            }
        }
        Ok(())
    }
}

/// The label in `text`, up to the first unescaped quote that a space or the line's end follows.
fn quoted_label(text: &str) -> Option<String> {
    let is_last = |after: &str| after.is_empty() || after.starts_with(char::is_whitespace);
    let closes = |&at: &usize| !text[..at].ends_with('\\') && is_last(&text[at + 1..]);
    let end = text.match_indices('"').map(|it| it.0).find(closes)?;
    Some(text[..end].replace("\\\"", "\"").replace("&#34;", "\""))
}
