use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use reqwest::Method;

use super::{CELLAR, Engine, on_both, rows};
use crate::desk::{BASE, Desk, Run};
use crate::running::Running;

fn select(pattern: &str) -> String {
    format!("BASE <{BASE}def/> SELECT ?x {{ {pattern} }}")
}

on_both!(rows_are_served_where_they_are_beside_stored_graphs);
fn rows_are_served_where_they_are_beside_stored_graphs(engine: Engine) {
    let desk = Desk::new();
    let database = engine.create(&desk, CELLAR);
    desk.turtle("own.ttl", "<https://data.example/Maker/1> :prize :gold . <https://data.example/def/Drink> rdfs:subClassOf :Good .");
    let server = Running::start(
        &desk,
        &format!(
            "own.ttl --base {BASE} --attach {} --exclude Maker.phone",
            database.address
        ),
    );

    let (status, maker) = server.get("/Maker/1");
    assert!(
        status == 200
            && maker.contains("Foxen")
            && maker.contains("gold")
            && !maker.contains("555"),
        "{maker}"
    );
    assert!(server.get("/def/Wine").1.contains("subClassOf"));
    assert_eq!(
        [
            "/Grape/chenin%20blanc",
            "/Maker/9",
            "/Maker/01",
            "/Maker/1'%20OR%201=1"
        ]
        .map(|path| server.get(path).0),
        [200, 404, 404, 404]
    );
    assert_eq!(
        server.json(&format!("/-/label?iri={BASE}Drink/2"))["label"],
        "Rosé"
    );
    let page = |path| {
        server
            .request(Method::GET, path)
            .header("Accept", "text/html")
            .send()
            .unwrap()
            .text()
            .unwrap()
    };
    assert!(page("/").contains("def/Wine") && page("/Maker/1").contains(">Chenin</a>"));

    assert_eq!(
        rows(
            &server,
            "none",
            &select("?drink <Drink.name> ?x ; <Drink.maker>/<../prize> ?prize")
        ),
        ["\"Chenin\""]
    );
    assert_eq!(
        ["none", "rdfs"]
            .map(|entailment| rows(&server, entailment, &select("?x a <../Good>")).len()),
        [0, 3]
    );

    database.execute(r#"UPDATE "Maker" SET name = 'Fox' WHERE id = 1; ALTER TABLE "Maker" ADD COLUMN town TEXT DEFAULT 'Sisquoc'"#);
    assert!(server.get("/Maker/1").1.contains("\"Fox\""));
    server.wait_until(|| server.get("/Maker/1").1.contains("Sisquoc"));
}

on_both!(a_join_with_a_filter_and_a_limit_is_one_statement);
fn a_join_with_a_filter_and_a_limit_is_one_statement(engine: Engine) {
    let desk = Desk::new();
    let command = format!(
        "query --file - --explain --base {BASE} --attach {}",
        engine.create(&desk, CELLAR).address
    );
    let query = select(
        "?d <Wine.dry> ?dry ; <Drink.price> ?price ; <Drink.maker> ?m . ?m <Maker.name> ?x FILTER (?price > 10)",
    ) + " LIMIT 5";

    let plan = Run::of(&mut desk.command(&command), &query).succeeds().out;
    let statements = Vec::from_iter(plan.lines().filter(|line| line.contains("SQL: ")));
    assert!(
        matches!(statements[..], [sql] if sql.matches(" AS t").count() == 3 && sql.contains(r#""price" > "#) && sql.ends_with("LIMIT 5")),
        "{plan}"
    );
    let rows_of = |step: &str| {
        let line = plan.lines().find(|line| line.contains(step));
        line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok())
    };
    assert!(rows_of("SQL: ") > Some(0), "{plan}");
    assert_eq!(rows_of("SQL: "), rows_of(" database "), "{plan}");
    assert!(!desk.path("lodeway-data").exists());
}

#[test]
fn a_database_that_cannot_be_used_is_named_without_its_password() {
    let desk = Desk::new();
    desk.write(
        "text.db",
        "This is no database, though it is long enough to have a header.",
    );
    let serve = |database: &str| {
        desk.run(&format!(
            "serve --listen 127.0.0.1:0 --base {BASE} --attach {database}"
        ))
    };

    serve("missing.db").fails(1, "missing.db: the database is not available");
    serve("text.db").fails(1, "not an SQLite database");
    for url in [
        "postgres://me:hunter2@127.0.0.1:port/x",
        "mysql://me:hunter2@127.0.0.1/x",
        "password=hunter2",
    ] {
        for run in [
            serve(url),
            desk.run(&format!("import {url} --base {BASE}")),
            desk.run(&format!("export {url}")),
        ] {
            assert!(
                run.status == Some(2) && !run.err.contains("hunter2"),
                "{run:?}"
            );
        }
    }
}

/// Passes connections on to PostgreSQL while it is open.
#[derive(Default)]
struct Gate {
    is_shut: AtomicBool,
    streams: Mutex<Vec<TcpStream>>,
}

impl Gate {
    fn listen(self: Arc<Self>, port: String) -> u16 {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let own = listener.local_addr().unwrap().port();
        thread::spawn(move || {
            for client in listener
                .incoming()
                .flatten()
                .filter(|_| !self.is_shut.load(Ordering::SeqCst))
            {
                let server = TcpStream::connect(format!("127.0.0.1:{port}")).unwrap();
                for ends in [[&client, &server], [&server, &client]] {
                    let [mut from, mut to] = ends.map(|end| end.try_clone().unwrap());
                    thread::spawn(move || io::copy(&mut from, &mut to));
                }
                self.streams.lock().unwrap().extend([client, server]);
            }
        });
        own
    }

    fn set_shut(&self, is_shut: bool) {
        self.is_shut.store(is_shut, Ordering::SeqCst);
        self.streams
            .lock()
            .unwrap()
            .drain(..)
            .for_each(|stream| _ = stream.shutdown(Shutdown::Both));
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn while_the_database_is_down_its_rows_get_503_and_the_rest_is_served() {
    let (desk, gate) = (Desk::new(), Arc::new(Gate::default()));
    let [port, password] = ["PGPORT", "PGPASSWORD"].map(|name| std::env::var(name).unwrap());
    let address = Engine::Postgres.create(&desk, CELLAR).address.replace(
        &format!(":{port}/"),
        &format!(":{}/", Arc::clone(&gate).listen(port)),
    );
    desk.turtle("own.ttl", ":gold rdfs:label 'Gold' .");
    gate.set_shut(true);
    let server = Running::start(
        &desk,
        &format!("own.ttl --base {BASE} --attach {address} --log-level debug"),
    );

    for is_down in [true, false, true, false] {
        gate.set_shut(is_down);
        server.wait_until(|| server.get("/Maker/1").0 == if is_down { 503 } else { 200 });
        assert_eq!(server.get("/gold").0, 200);
    }
    let graphs = rows(
        &server,
        "none",
        "SELECT DISTINCT ?g { GRAPH ?g { ?s a ?class } }",
    )
    .concat();
    assert!(
        graphs.contains("urn:lodeway:database:test_")
            && !(graphs + &server.log()).contains(&password)
    );
    desk.run(&format!(
        "serve --data other --listen 127.0.0.1:0 --base {BASE} --attach {}",
        address.replace(&password, "wrong")
    ))
    .fails(1, "password");
}
