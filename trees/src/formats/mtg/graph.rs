//! A multiscale tree graph, and the tree that each of its plants becomes.

use rustc_hash::FxHashMap;

use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::nodes;
use crate::{Join, Label, Tree, TreeBuilder};

/// The entity at scale 0, whose components are the plants.
pub(super) const SCENE: usize = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    /// `/`
    Component,
    /// `<`
    Successor,
    /// `+`
    Branch,
}

/// An entity's name in the code, such as `U93`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub(super) class: Label,
    pub(super) scale: usize,
    pub(super) index: Option<u32>,
}

pub(super) struct Entity {
    pub(super) name: Name,
    /// How its code goes on from that of the entity `from`.
    pub(super) relation: Relation,
    pub(super) from: usize,
    /// The entity one scale up that it is part of.
    complex: usize,
    /// The last component along its own axis.
    tip: Option<usize>,
    /// The number of its plant; none for the scene.
    pub(super) plant: Option<usize>,
}

pub(super) struct Graph {
    pub(super) entities: Vec<Entity>,
    by_code: FxHashMap<(usize, Relation, Name), usize>,
    plants: usize,
}

impl Graph {
    pub(super) fn new() -> Graph {
        let name = Name { class: Label::EMPTY, scale: 0, index: None };
        let scene = Entity {
            name,
            relation: Relation::Component,
            from: SCENE,
            complex: SCENE,
            tip: None,
            plant: None,
        };
        Graph { entities: vec![scene], by_code: FxHashMap::default(), plants: 0 }
    }

    pub(super) fn scale(&self, entity: usize) -> usize {
        self.entities[entity].name.scale
    }

    /// The entity that has this code already.
    pub(super) fn find(&self, from: usize, relation: Relation, name: Name) -> Option<usize> {
        self.by_code.get(&(from, relation, name)).copied()
    }

    pub(super) fn add(&mut self, from: usize, relation: Relation, name: Name) -> Parsed<usize> {
        let added = self.entities.len();
        let scale = name.scale;
        let from_scale = self.scale(from);
        let is_component = relation == Relation::Component;
        if scale == 0 || (is_component && scale <= from_scale) || (!is_component && scale > from_scale) {
            let class = name.class.text();
            return Err(ReadError::invalid(format!(
                "{class}, of scale {scale}, cannot come here after scale {from_scale}"
            )));
        }
        let mut neighbour = from;
        while self.scale(neighbour) > scale {
            neighbour = self.entities[neighbour].complex;
        }
        let complex =
            if self.scale(neighbour) < scale { neighbour } else { self.entities[neighbour].complex };
        if is_component || (relation == Relation::Successor && self.entities[complex].tip == Some(neighbour))
        {
            self.entities[complex].tip = Some(added);
        }
        let plant = self.entities[from].plant.unwrap_or(self.plants);
        self.plants = self.plants.max(plant + 1);
        self.entities.push(Entity { name, relation, from, complex, tip: None, plant: Some(plant) });
        self.by_code.insert((from, relation, name), added);
        Ok(added)
    }

    /// Hangs each undecomposed entity below the one that bears it, or else below its plant.
    pub(super) fn into_forest(self) -> Forest {
        let count = self.entities.len();
        let mut is_whole = vec![true; count];
        self.entities.iter().for_each(|entity| is_whole[entity.complex] = false);
        // Components come after their complex, so tips are known going backwards and bases going forwards.
        let mut tips: Vec<usize> = (0..count).collect();
        for (number, entity) in self.entities.iter().enumerate().rev() {
            tips[number] = entity.tip.map_or(number, |tip| tips[tip]);
        }
        let mut children = vec![Vec::new(); count];
        let mut plants = Vec::new();
        let mut bases = vec![(SCENE, Relation::Component); count];
        for (number, entity) in self.entities.iter().enumerate().skip(1) {
            bases[number] = match entity.relation {
                Relation::Component if entity.from == SCENE => {
                    plants.push(number);
                    bases[number] = (number, Relation::Component);
                    continue;
                }
                Relation::Component => bases[entity.from],
                relation => (tips[entity.from], relation),
            };
            if is_whole[number] {
                children[bases[number].0].push(number);
            }
        }
        children.iter_mut().for_each(|list| list.sort_by_key(|&child| bases[child].1 == Relation::Successor));
        Forest { entities: self.entities, children, plants }
    }
}

#[derive(Default)]
pub(super) struct Forest {
    pub(super) entities: Vec<Entity>,
    children: Vec<Vec<usize>>,
    pub(super) plants: Vec<usize>,
}

impl Forest {
    /// A class is the set of the finest entities in one complex. A coarser entity is a class alone.
    pub(super) fn tree(&self, plant: usize) -> Parsed<Tree> {
        let mut finest = 0;
        let mut pending = vec![plant];
        while let Some(entity) = pending.pop() {
            finest = finest.max(self.entities[entity].name.scale);
            pending.extend(&self.children[entity]);
        }
        let class = |entity: usize| {
            let Entity { name, complex, .. } = self.entities[entity];
            (name.scale == finest && complex != SCENE).then_some(complex)
        };
        let mut builder = TreeBuilder::default();
        let mut joins = Vec::new();
        let mut has_classes = false;
        let mut pending = vec![(Some(plant), Join::New)];
        while let Some((entity, join)) = pending.pop() {
            let Some(entity) = entity else {
                builder.close();
                joins.push(join);
                continue;
            };
            nodes::check_room(builder.nodes(), builder.depth())?;
            builder.open(self.entities[entity].name.class);
            has_classes |= class(entity).is_some_and(|complex| complex != plant);
            pending.push((None, join));
            let children = &self.children[entity];
            for (place, &child) in children.iter().enumerate().rev() {
                let before = place.checked_sub(1).and_then(|place| class(children[place]));
                pending.push((Some(child), nodes::join(class(child), class(entity), before)));
            }
        }
        let tree = builder.finish().expect("every node is closed");
        Ok(if has_classes { tree.with_joins(joins) } else { tree })
    }
}
