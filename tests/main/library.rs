//! What the library promises beyond the command line.

use std::sync::{Arc, Mutex};

use dendrex::*;

use crate::run::PROJECT;

fn rnas() -> Collection {
    Collection::open(format!("{PROJECT}/examples/rnas.dbn")).unwrap()
}

#[derive(Clone, Default)]
struct Diary {
    progress: Arc<Mutex<Vec<Progress>>>,
    cancels: bool,
}

impl Observer for Diary {
    fn progress(&self, progress: Progress) {
        self.progress.lock().unwrap().push(progress);
    }

    fn cancelled(&self) -> bool {
        self.cancels && !self.progress.lock().unwrap().is_empty()
    }
}

#[test]
fn progress_reaches_its_total() {
    let (diary, rnas) = (Diary::default(), rnas());
    let engine = Engine::new().threads(1).unwrap().observer(diary.clone());
    engine.search(&Search::default().top(1), &rnas, &rnas, |_| Ok(())).unwrap();
    let last = diary.progress.lock().unwrap().pop().unwrap();
    assert_eq!((last.done.round(), last.total), (60.0, Some(60)));
}

#[test]
fn an_observer_cancels_the_work() {
    let (engine, rnas) =
        (Engine::new().threads(1).unwrap().observer(Diary { cancels: true, ..Diary::default() }), rnas());
    let error = engine.matrix(&Matrix::new(Method::default()), &rnas, None, |_, _| Ok(())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    let error = engine.read(Input::text("{a}\n".repeat(1000)), &ReadOptions::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn an_error_from_the_caller_ends_the_stream() {
    let (rnas, mut calls) = (rnas(), 0);
    let outcome = Engine::new().search(&Search::default().top(1), &rnas, &rnas, |_| {
        calls += 1;
        Err(Error::new(ErrorKind::Cancelled, "enough"))
    });
    assert_eq!((outcome.unwrap_err().to_string(), calls), ("enough".to_owned(), 1));
}

#[test]
fn a_detail_is_the_same_whenever_it_is_computed() {
    let rnas = rnas();
    let queries = Collection::from_records([rnas.get(30).unwrap()]).unwrap();
    for &measure in Measure::ALL {
        let texts = |early: bool| -> Vec<String> {
            let hits = Search::new(Method::new(measure)).top(3).detail(early).run(&queries, &rnas).unwrap();
            hits.iter().map(|hit| hit.detail().unwrap().text(80).unwrap()).collect()
        };
        assert_eq!(texts(false), texts(true), "{measure}");
    }
}

#[test]
fn trees_are_built_from_parts_at_any_depth() {
    let mut builder = TreeBuilder::new();
    (0..100_000).for_each(|_| _ = builder.open("a"));
    (0..100_000).for_each(|_| _ = builder.close());
    assert_eq!(builder.finish("chain").unwrap().nodes().last(), Some(&(99_999, "a")));

    let mut two_roots = TreeBuilder::new();
    two_roots.leaf("a").leaf("b");
    let mut closed_twice = TreeBuilder::new();
    closed_twice.leaf("a").close();
    assert!(
        [two_roots, closed_twice, TreeBuilder::new()].into_iter().all(|builder| builder.finish("x").is_err())
    );
}

#[test]
fn bad_arguments_are_errors_rather_than_panics() {
    assert!(rnas().get(60).is_err() && rnas().name(usize::MAX).is_err());
    assert!(Record::rna("a", Some("GGAAAC"), "((...))").is_err() && Record::rna("", None, "(...)").is_err());
    assert!(Record::rna("a", None, "").is_err() && Record::rna("a", None, "(...)\n>b\n(...)").is_err());
    assert!(Collection::from_records(["{a}", "(...)"].map(|text| Record::parse(text).unwrap())).is_err());
    assert_eq!(Method::default().insert(f64::NAN).check().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(Engine::new().threads(0).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_similarity_admits_its_own_hit() {
    let [long, short] = ["{a{b}}", "{a}"].map(|text| Collection::parse(text).unwrap());
    let own = Search::default().run(&long, &short).unwrap()[0].similarity().unwrap();
    let count = |least| Search::default().min_similarity(least).run(&long, &short).unwrap().len();
    assert_eq!([own, 0.666666667].map(count), [1, 0]);
    let near = Near::new(Method::default()).min_similarity(own);
    assert_eq!(Engine::new().dedup(&Dedup::new(near).against(&short), &long).unwrap().kept().count(), 0);
}

#[test]
fn bindings_can_share_results_between_threads() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Engine, Collection, Record, Method, Search, Hit, Clusters, Report, Error)>();
}

#[test]
fn making_the_trees_of_a_view_is_a_stage_of_every_task() {
    let (engine, method) = (Engine::new(), Method::default().view(View::Hit));
    let near = Near::new(method.clone()).max_distance(1.0);
    for stats in [
        engine.search(&Search::new(method.clone()), &rnas(), &rnas(), |_| Ok(())).unwrap(),
        engine.matrix(&Matrix::new(method), &rnas(), None, |_, _| Ok(())).unwrap(),
        engine.pairs(&near, &rnas(), None, |_| Ok(())).unwrap(),
        engine.split(&near, &rnas(), &[1.0], 0).unwrap().stats,
        engine.dedup(&Dedup::new(near).against(&rnas()), &rnas()).unwrap().stats().clone(),
    ] {
        assert!(stats.stages().any(|(name, _, time)| name == "tables" && !time.is_zero()), "{stats}");
    }
}
