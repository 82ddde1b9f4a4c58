//! Seeded random queries give the same answers with the planner on and off, and in `spareval`.

use lodeway_query::DefaultGraph;
use oxrdf::Dataset;
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryEvaluator, QueryResults};
use spargebra::SparqlParser;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Data, PROLOGUE, quads};

struct Dice {
    state: u64,
    /// Whether to stay within what `spareval` evaluates as the specification says.
    is_tame: bool,
}

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.state += 1;
        xxh3_64(&self.state.to_le_bytes()) as usize % sides
    }

    fn pick(&mut self, choices: &str) -> String {
        let choices: Vec<&str> = choices.split(' ').collect();
        choices[self.roll(choices.len())].to_owned()
    }

    fn variable(&mut self) -> String {
        self.pick("?a ?b ?c ?d")
    }

    fn data(&mut self, nodes: usize, graphs: &str) -> String {
        let quad = |_| {
            let object = if self.roll(4) == 0 {
                self.roll(4).to_string()
            } else {
                format!(":n{}", self.roll(nodes))
            };
            format!(
                "{} {{ :n{} :p{} {object} }}\n",
                self.pick(graphs),
                self.roll(nodes),
                self.roll(3)
            )
        };
        (0..nodes * 5).map(quad).collect()
    }

    fn triple(&mut self) -> String {
        let verb = match self.roll(8) {
            0 if !self.is_tame => self.pick("(:p0|^:p1) :p0+ :p1* (:p0/:p2)? !:p1 ^(:p2/:p0?)"),
            0 => self.pick(":p0+ (:p0/:p2)+ :p0/^:p1"),
            _ => self.pick(":p0 :p1 :p2 :p0 :p1 :p2 ?p"),
        };
        format!(
            "{} {verb} {} . ",
            self.pick("?a ?b ?c ?a ?b :n1"),
            self.pick("?a ?b ?c ?d ?d :n2 1")
        )
    }

    fn condition(&mut self, depth: usize) -> String {
        let (a, b) = (self.variable(), self.variable());
        match self.roll(10) {
            0 => format!("!BOUND({a})"),
            8 | 9 => format!("{a} = {b}"),
            1 => format!("{a} != {b}"),
            2 => format!("{a} IN (:n0, :n1, :n2)"),
            3 => format!("{a} > 1 || isIRI({b})"),
            4 => format!("{a} = :n1 && BOUND({b})"),
            5 => format!("NOT EXISTS {{ {} }}", self.triple()),
            6 if !self.is_tame => format!("EXISTS {{ {} }}", self.group(depth + 2)),
            _ => format!("isLiteral({a})"),
        }
    }

    fn group(&mut self, depth: usize) -> String {
        (0..=self.roll(3)).map(|_| self.element(depth)).collect()
    }

    fn element(&mut self, depth: usize) -> String {
        let (a, inner) = (self.variable(), depth + 1);
        match self.roll(if depth < 2 { 16 } else { 7 }) {
            0..=5 => self.triple(),
            6 => format!("FILTER({}) ", self.condition(depth)),
            7 | 8 => format!("OPTIONAL {{ {} }} ", self.group(inner)),
            9 => format!(
                "{{ {} }} UNION {{ {} }} ",
                self.group(inner),
                self.group(inner)
            ),
            10 => format!("MINUS {{ {} }} ", self.group(inner)),
            11 if self.is_tame => format!("GRAPH {} {{ {} }} ", self.pick("?g :g1"), self.triple()),
            11 => format!("GRAPH {} {{ {} }} ", self.pick("?g :g1"), self.group(inner)),
            12 => format!("VALUES {a} {{ :n0 :n1 UNDEF 2 }} "),
            13 => format!(
                "{{ {} BIND({a} AS ?e{}_{depth}) }} ",
                self.group(inner),
                self.state
            ),
            14 => format!("{{ SELECT DISTINCT {a} {{ {} }} }} ", self.group(inner)),
            _ => format!(
                "{{ SELECT {a} (COUNT(*) AS ?n) {{ {} }} GROUP BY {a} }} ",
                self.triple()
            ),
        }
    }

    fn query(&mut self) -> String {
        let (pattern, all) = (self.group(0), "?a ?b ?c ?d ?g ?n ?p");
        match self.roll(5) {
            0 => format!(
                "SELECT ?a (COUNT(DISTINCT ?b) AS ?x) (COUNT(*) AS ?y) {{ {pattern} }} GROUP BY ?a"
            ),
            1 => format!("SELECT {all} {{ {pattern} }} ORDER BY DESC(?b) {all} LIMIT 3 OFFSET 1"),
            _ => format!("SELECT {all} {{ {pattern} }}"),
        }
    }
}

fn sorted(mut rows: Vec<String>) -> Vec<String> {
    rows.sort();
    rows
}

fn by_spareval(dataset: &Dataset, query: &str) -> Vec<String> {
    let query = SparqlParser::new()
        .parse_query(&format!("{PROLOGUE}{query}"))
        .unwrap();
    let evaluator = QueryEvaluator::new().without_optimizations();
    let QueryResults::Solutions(solutions) = evaluator.prepare(&query).execute(dataset).unwrap()
    else {
        unreachable!()
    };
    let serializer = QueryResultsSerializer::from_format(QueryResultsFormat::Tsv);
    let mut writer = serializer
        .serialize_solutions_to_writer(Vec::new(), solutions.variables().into())
        .unwrap();
    solutions.for_each(|solution| writer.serialize(&solution.unwrap()).unwrap());
    String::from_utf8(writer.finish().unwrap())
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.replace('\t', " "))
        .collect()
}

#[test]
fn answers_are_those_of_spareval() {
    for seed in 0..6 {
        let mut dice = Dice {
            state: seed << 32,
            is_tame: true,
        };
        let trig = dice.data(5, "  :g1 :g2");
        let (mut data, dataset) = (Data::new(&trig), Dataset::from_iter(quads(&trig)));
        data.options.default_graph = DefaultGraph::Stored;
        for query in (0..150).map(|_| dice.query()) {
            assert_eq!(
                sorted(data.try_rows(&query).unwrap()),
                sorted(by_spareval(&dataset, &query)),
                "{query}"
            );
        }
    }
}

#[test]
fn the_planner_changes_no_answer() {
    let mut answered = 0;
    for (seed, nodes, graphs) in [
        (1, 4, ":g1"),
        (2, 4, " :g1 :g2"),
        (3, 12, ":g1"),
        (4, 12, ":g1 :g2"),
        (5, 120, ":g1"),
    ] {
        let mut dice = Dice {
            state: seed << 32,
            is_tame: false,
        };
        let mut data = Data::new(&dice.data(nodes, graphs));
        data.options.time = std::time::Duration::from_millis(150);
        for query in (0..if nodes < 100 { 200 } else { 60 }).map(|_| dice.query()) {
            let [planned, plain] = [true, false].map(|planner| {
                data.options.planner = planner;
                data.try_rows(&query).map(sorted)
            });
            // Some are cross products that no plan can finish.
            if let (Ok(planned), Ok(plain)) = (planned, plain) {
                assert!(planned == plain, "{query}");
                answered += usize::from(!plain.is_empty());
            }
        }
    }
    assert!(answered > 300, "{answered}");
}
