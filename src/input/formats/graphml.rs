//! Reading GraphML. The file is only data: a document type is skipped, and the only entities that
//! are resolved are XML's own five and numeric character references.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::graph::{Graph, Link, require_room};
use crate::error::{Error, Result};
use crate::input::fields::Place;
use crate::input::options::ReadOptions;
use crate::input::words::too_large;
use crate::words::shown;

/// No file that a program writes has elements nested deeper.
const MAX_DEPTH: usize = 256;

/// What the data under a key stand for.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Name,
    Label,
    /// The mode of a vertex, as networkx and as igraph mark it.
    Bipartite,
    Type,
    Weight,
}

/// A text for each [`Role`].
type Data = [Option<String>; 5];

#[derive(Default)]
struct Vertex {
    id: String,
    data: Data,
    /// Where an edge first named the vertex, until the file has declared it.
    undeclared: Option<Place>,
}

/// The element whose data come next.
#[derive(Default)]
enum Owner {
    #[default]
    Nothing,
    Key(Role),
    Vertex(usize),
    Edge(Link, Place, Option<String>),
}

#[derive(Default)]
struct Reader {
    graph: Graph,
    graphs: usize,
    roles: HashMap<String, Role>,
    defaults: Data,
    vertices: Vec<Vertex>,
    numbers: HashMap<String, usize>,
    owner: Owner,
    /// The role and the text so far of the element that is open, if it is wanted.
    text: Option<(Role, String)>,
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Graph> {
    let mut reader = Reader {
        graph: Graph::new("GraphML", options)?,
        ..Reader::default()
    };
    let mut xml = quick_xml::Reader::from_str(text);
    xml.config_mut().expand_empty_elements = true;
    // Elements within a `data` element are a program's own, whatever they are called.
    let (mut depth, mut data_depth) = (0, None);
    let (mut place, mut passed) = (Place::new(1, 1), 0);
    loop {
        for &byte in &text.as_bytes()[passed..xml.buffer_position() as usize] {
            place = match byte {
                b'\n' => Place::new(place.line + 1, 1),
                _ => Place::new(place.line, place.column + 1),
            };
            passed += 1;
        }
        match xml.read_event().map_err(|cause| damaged(place, cause))? {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(too_large("the XML", MAX_DEPTH, "nested elements"));
            }
            Event::Start(tag) => {
                let name = tag.local_name();
                match (data_depth, name.as_ref()) {
                    (None, name) => reader.start(name, &tag, place)?,
                    // yEd writes a node's label in this element.
                    (Some(_), "NodeLabel") => reader.text = Some((Role::Label, String::new())),
                    (Some(_), _) => {}
                }
                data_depth = data_depth.or((name.as_ref() == "data").then_some(depth));
                depth += 1;
            }
            Event::End(tag) => {
                depth -= 1;
                data_depth.take_if(|it| *it == depth);
                reader.end(data_depth.map_or(tag.local_name().as_ref(), |_| ""))?;
            }
            Event::Text(more) => reader.append(&more.xml10_content()),
            Event::CData(more) => reader.append(&more.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                reader.append(&unescape(&reference).map_err(|_| no_entity(place, &reference))?);
            }
            Event::Eof if depth > 0 => return Err(damaged(place, "the file ends too early")),
            Event::Eof => return reader.finish(),
            _ => {}
        }
    }
}

fn damaged(place: Place, fault: impl ToString) -> Error {
    let fault = fault.to_string();
    let fault = String::from_iter(fault.chars().filter(|c| !c.is_control()).take(120));
    place.error(format!(
        "{fault}; correct this GraphML file, or export it again"
    ))
}

fn no_entity(place: Place, text: &str) -> Error {
    place.error(format!(
        "{} refers to an entity, and none is ever resolved; write out its text, or &amp; for an &",
        shown(text)
    ))
}

fn attribute<'a>(tag: &'a BytesStart, name: &str, place: Place) -> Result<Option<Cow<'a, str>>> {
    let found = tag.try_get_attribute(name);
    let Some(found) = found.map_err(|cause| damaged(place, cause))? else {
        return Ok(None);
    };
    let value = found.normalized_value(XmlVersion::Implicit1_0);
    value.map(Some).map_err(|_| no_entity(place, &found.value))
}

fn boolean(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "0" | "0.0" | "false" => Some(false),
        "1" | "1.0" | "true" => Some(true),
        _ => None,
    }
}

impl Reader {
    fn start(&mut self, name: &str, tag: &BytesStart, place: Place) -> Result<()> {
        let optional = |wanted| attribute(tag, wanted, place);
        let needed = |wanted| {
            optional(wanted)?.ok_or_else(|| damaged(place, format!("this {name} has no {wanted}")))
        };
        let unread = |what: &str, remedy: &str| {
            Err(place.error(format!("fixmat does not read {what}; {remedy}")))
        };
        match (name, &self.owner) {
            ("key", _) => {
                let [title, of] = [optional("attr.name")?, optional("for")?];
                let role = match (&*title.unwrap_or_default().to_lowercase(), of.as_deref()) {
                    ("weight", Some("edge" | "all") | None) => Role::Weight,
                    (_, Some("edge" | "graph" | "graphml")) => return Ok(()),
                    ("name", _) => Role::Name,
                    ("label", _) => Role::Label,
                    ("bipartite", _) => Role::Bipartite,
                    ("type", _) => Role::Type,
                    _ => return Ok(()),
                };
                self.roles.insert(needed("id")?.into_owned(), role);
                self.owner = Owner::Key(role);
            }
            ("default", &Owner::Key(role)) => self.text = Some((role, String::new())),
            ("data", _) => {
                let role = self.roles.get(&*needed("key")?);
                self.text = role.map(|&role| (role, String::new()));
            }
            ("graph", _) if self.graphs > 0 => {
                let what = "a second graph, or one within a node";
                return unread(what, "keep one plain graph");
            }
            ("graph", _) => {
                self.graphs += 1;
                self.graph.directed = match &*needed("edgedefault")? {
                    "directed" => true,
                    "undirected" => false,
                    _ => return Err(damaged(place, "edgedefault is directed or undirected")),
                };
            }
            ("hyperedge", _) => return unread("hyperedges", "save a two-mode network instead"),
            ("locator" | "include", _) => return unread("other files", "put all into this one"),
            ("node" | "edge", Owner::Nothing) if self.graphs == 0 => {
                return Err(damaged(place, format!("this {name} is in no graph")));
            }
            ("node", Owner::Nothing) => {
                let id = needed("id")?;
                let vertex = self.vertex(&id, place)?;
                if self.vertices[vertex].undeclared.take().is_none() {
                    let fault = format!("two nodes have the id {}", shown(&id));
                    return Err(damaged(place, fault));
                }
                self.owner = Owner::Vertex(vertex);
            }
            ("edge", Owner::Nothing) => {
                let [from, to] = ["source", "target"].map(|end| self.vertex(&needed(end)?, place));
                let (own, usual) = (optional("directed")?, self.graph.directed);
                let directed = own.map_or(Some(usual), |it| boolean(&it));
                let directed =
                    directed.ok_or_else(|| damaged(place, "directed is true or false"))?;
                self.owner = Owner::Edge(([from?, to?], directed), place, None);
            }
            ("node" | "edge", _) => return Err(damaged(place, "the element before is not closed")),
            _ => {}
        }
        Ok(())
    }

    fn vertex(&mut self, id: &str, place: Place) -> Result<usize> {
        if let Some(&number) = self.numbers.get(id) {
            return Ok(number);
        }
        require_room(self.vertices.len() + 1)?;
        self.numbers.insert(id.to_owned(), self.vertices.len());
        self.vertices.push(Vertex {
            id: id.to_owned(),
            undeclared: Some(place),
            ..Vertex::default()
        });
        Ok(self.vertices.len() - 1)
    }

    fn append(&mut self, more: &str) {
        self.text.iter_mut().for_each(|it| it.1.push_str(more));
    }

    fn end(&mut self, name: &str) -> Result<()> {
        if let Some((role, text)) = self.text.take() {
            let text = Some(text.trim().to_owned());
            match &mut self.owner {
                Owner::Key(_) => self.defaults[role as usize] = text,
                Owner::Vertex(vertex) => self.vertices[*vertex].data[role as usize] = text,
                Owner::Edge(.., weight) if role == Role::Weight => *weight = text,
                Owner::Edge(..) | Owner::Nothing => {}
            }
        }
        if matches!(name, "key" | "node" | "edge")
            && let Owner::Edge(link, place, weight) = std::mem::take(&mut self.owner)
        {
            let weight = weight.or_else(|| self.defaults[Role::Weight as usize].clone());
            self.graph.add(link, weight.as_deref(), place)?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Graph> {
        for vertex in &self.vertices {
            if let Some(place) = vertex.undeclared {
                let fault = format!("no node has the id {}", shown(&vertex.id));
                return Err(damaged(place, fault));
            }
        }
        let of_all = |role: Role| -> Option<Vec<&String>> {
            let default = self.defaults[role as usize].as_ref();
            let own = self.vertices.iter().map(|it| &it.data[role as usize]);
            let texts = own.map(|text| text.as_ref().or(default));
            texts.map(|text| text.filter(|it| !it.is_empty())).collect()
        };
        let tell_apart = |all: &Vec<_>| HashSet::<&&String>::from_iter(all).len() == all.len();
        let roles = [Role::Name, Role::Label].into_iter();
        let labels = roles.filter_map(of_all).find(tell_apart);
        let labels = labels.unwrap_or_else(|| self.vertices.iter().map(|it| &it.id).collect());
        self.graph.labels = labels.into_iter().cloned().collect();
        let modes = |role| {
            let marks = of_all(role)?.into_iter().map(|it| boolean(it));
            let modes: Vec<_> = marks.collect::<Option<_>>()?;
            (modes.contains(&true) && modes.contains(&false)).then_some(modes)
        };
        if let Some(modes) = modes(Role::Bipartite) {
            self.graph.modes = modes;
        } else if let Some(modes) = modes(Role::Type) {
            // A type may be anything, so it stands for the modes only if the edges agree.
            self.graph.modes = modes;
            if self.graph.within_a_mode().is_some() {
                self.graph.modes.clear();
            }
        }
        Ok(self.graph)
    }
}
