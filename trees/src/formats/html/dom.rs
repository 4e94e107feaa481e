//! The document that html5ever builds. Its rules move nodes about, so siblings are doubly linked lists.

use std::borrow::Cow;
use std::cell::{Cell, Ref, RefCell};
use std::collections::BTreeMap;

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{Attribute, QualName};

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::limits::HTML_DEPTH;
use crate::formats::shared::markup::{add_attribute, add_text};
use crate::formats::shared::nodes;
use crate::{Step, Tree, TreeBuilder};

const DOCUMENT: usize = 0;
/// The one node that stands for every comment, and is never put in the document.
const COMMENT: usize = 1;

enum Content {
    Nothing,
    Text(String),
    Element(Box<Element>),
}

struct Element {
    name: QualName,
    attributes: BTreeMap<String, StrTendril>,
    /// MathML's `annotation-xml`, if it holds HTML.
    is_integration_point: bool,
}

struct Node {
    content: Content,
    parent: Option<usize>,
    previous: Option<usize>,
    next: Option<usize>,
    last_child: Option<usize>,
    /// The depth at which it was last put in.
    depth: usize,
}

pub(super) struct Dom {
    nodes: RefCell<Vec<Node>>,
    /// The nodes that its tree will have, at least.
    size: Cell<usize>,
    depth: Cell<usize>,
    has_grown: Cell<bool>,
}

impl Dom {
    pub(super) fn new() -> Dom {
        let dom = Dom {
            nodes: RefCell::default(),
            size: Cell::new(0),
            depth: Cell::new(0),
            has_grown: Cell::new(false),
        };
        for _ in [DOCUMENT, COMMENT] {
            dom.create(Content::Nothing, 0);
        }
        dom
    }

    /// Whether anything was added since the last call.
    pub(super) fn take_has_grown(&self) -> bool {
        self.has_grown.take()
    }

    /// Many of the parser's rules look at every open element, so only a bounded depth keeps its time linear.
    pub(super) fn check_limits(&self) -> Parsed<()> {
        if self.depth.get() > HTML_DEPTH {
            return Err(ReadError::limit("the page's depth", HTML_DEPTH, "levels"));
        }
        nodes::check_room(self.size.get(), 0)
    }

    pub(super) fn into_tree(self) -> Parsed<Tree> {
        self.check_limits()?;
        let all = self.nodes.into_inner();
        let children_reversed =
            |node: usize| std::iter::successors(all[node].last_child, |&child| all[child].previous);
        let mut builder = TreeBuilder::default();
        let mut pending: Vec<Step> = children_reversed(DOCUMENT).map(Step::Enter).collect();
        while let Some(step) = pending.pop() {
            let Step::Enter(node) = step else {
                builder.close_container();
                continue;
            };
            match &all[node].content {
                Content::Element(element) => {
                    nodes::open(&mut builder, &element.name.local)?;
                    for (name, value) in &element.attributes {
                        add_attribute(&mut builder, name, value)?;
                    }
                    pending.push(Step::Leave(node));
                    pending.extend(children_reversed(node).map(Step::Enter));
                }
                Content::Text(text) if !text.trim_ascii().is_empty() => add_text(&mut builder, text)?,
                _ => {}
            }
        }
        Ok(builder.finish().expect("the parser gives every document one html element"))
    }

    fn create(&self, content: Content, size: usize) -> usize {
        self.size.set(self.size.get() + size);
        let mut nodes = self.nodes.borrow_mut();
        nodes.push(Node { content, parent: None, previous: None, next: None, last_child: None, depth: 0 });
        nodes.len() - 1
    }

    /// Puts `child` among the children of `parent`: before `next`, or else last. Neighbouring texts become one.
    fn insert(&self, parent: usize, next: Option<usize>, child: NodeOrText<usize>) {
        self.has_grown.set(true);
        let before = |nodes: &[Node]| next.map_or(nodes[parent].last_child, |next| nodes[next].previous);
        let child = match child {
            NodeOrText::AppendNode(COMMENT) => return,
            NodeOrText::AppendNode(node) => node,
            NodeOrText::AppendText(text) => {
                let previous = before(&self.nodes.borrow());
                if let Some(previous) = previous
                    && let Content::Text(known) = &mut self.nodes.borrow_mut()[previous].content
                {
                    return known.push_str(&text);
                }
                self.create(Content::Text(text.into()), 0)
            }
        };
        self.remove_from_parent(&child);
        let mut nodes = self.nodes.borrow_mut();
        let previous = before(&nodes);
        nodes[child].parent = Some(parent);
        nodes[child].previous = previous;
        nodes[child].next = next;
        nodes[child].depth = nodes[parent].depth + 1;
        self.depth.set(self.depth.get().max(nodes[child].depth));
        if let Some(previous) = previous {
            nodes[previous].next = Some(child);
        }
        match next {
            Some(next) => nodes[next].previous = Some(child),
            None => nodes[parent].last_child = Some(child),
        }
    }

    fn element(&self, node: usize) -> Ref<'_, Element> {
        Ref::map(self.nodes.borrow(), |nodes| match &nodes[node].content {
            Content::Element(element) => &**element,
            _ => unreachable!("the parser asks only about elements"),
        })
    }
}

impl TreeSink for Dom {
    type Handle = usize;
    type Output = Dom;
    type ElemName<'a> = Ref<'a, QualName>;

    fn finish(self) -> Dom {
        self
    }

    fn parse_error(&self, _: Cow<'static, str>) {}

    fn set_quirks_mode(&self, _: QuirksMode) {}

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    fn get_document(&self) -> usize {
        DOCUMENT
    }

    /// A template's content counts as its children.
    fn get_template_contents(&self, template: &usize) -> usize {
        *template
    }

    fn same_node(&self, first: &usize, second: &usize) -> bool {
        first == second
    }

    fn elem_name<'a>(&'a self, node: &'a usize) -> Ref<'a, QualName> {
        Ref::map(self.element(*node), |element| &element.name)
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &usize) -> bool {
        self.element(*node).is_integration_point
    }

    fn create_element(&self, name: QualName, attributes: Vec<Attribute>, flags: ElementFlags) -> usize {
        let is_integration_point = flags.mathml_annotation_xml_integration_point;
        let element = Element { name, attributes: BTreeMap::new(), is_integration_point };
        let node = self.create(Content::Element(Box::new(element)), 1);
        self.add_attrs_if_missing(&node, attributes);
        node
    }

    fn create_comment(&self, _: StrTendril) -> usize {
        COMMENT
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> usize {
        COMMENT
    }

    fn add_attrs_if_missing(&self, node: &usize, attributes: Vec<Attribute>) {
        self.size.set(self.size.get() + 2 * attributes.len());
        if let Content::Element(element) = &mut self.nodes.borrow_mut()[*node].content {
            for Attribute { name, value } in attributes {
                let key = match name.prefix.filter(|prefix| !prefix.is_empty()) {
                    Some(prefix) => format!("{}:{}", &*prefix, &*name.local),
                    None => name.local.to_string(),
                };
                element.attributes.entry(key).or_insert(value);
            }
        }
    }

    fn append(&self, parent: &usize, child: NodeOrText<usize>) {
        self.insert(*parent, None, child);
    }

    fn append_before_sibling(&self, sibling: &usize, child: NodeOrText<usize>) {
        let parent = self.nodes.borrow()[*sibling].parent;
        self.insert(parent.expect("the parser promises a parent"), Some(*sibling), child);
    }

    fn append_based_on_parent_node(&self, sibling: &usize, fallback: &usize, child: NodeOrText<usize>) {
        let has_parent = self.nodes.borrow()[*sibling].parent.is_some();
        if has_parent { self.append_before_sibling(sibling, child) } else { self.append(fallback, child) }
    }

    fn remove_from_parent(&self, node: &usize) {
        let mut nodes = self.nodes.borrow_mut();
        let Some(parent) = nodes[*node].parent.take() else { return };
        let previous = nodes[*node].previous.take();
        let next = nodes[*node].next.take();
        if let Some(previous) = previous {
            nodes[previous].next = next;
        }
        match next {
            Some(next) => nodes[next].previous = previous,
            None => nodes[parent].last_child = previous,
        }
    }

    fn reparent_children(&self, node: &usize, new_parent: &usize) {
        let children_reversed: Vec<usize> = {
            let nodes = self.nodes.borrow();
            std::iter::successors(nodes[*node].last_child, |&child| nodes[child].previous).collect()
        };
        for child in children_reversed.into_iter().rev() {
            self.append(new_parent, NodeOrText::AppendNode(child));
        }
    }
}
