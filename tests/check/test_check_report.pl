:- module(test_check_report, []).
:- use_module(library(plunit)).
:- use_module('../support/scratch_support').
:- if(exists_source(library(json))).
:- use_module(library(json), [atom_json_dict/3]).
:- elif(exists_source(library(http/json))).
:- use_module(library(http/json), [atom_json_dict/3]).
:- endif.

% What `safe_unify check` says first, what it leaves out, and its forms for other programs.

% In source order, the least important site comes first.
ranked(":- module(ranked, [misused/2, hook/1, self/1, main/0, slip/1]).
        misused(X, X).
        hook(X) :- plugin(X), plugin(X),
                   plugin(X).
        self(N) :- tab(N), length(L, 2), last(L, X), inner(L, X).
        inner(X, X).
        main :- length(L, 2), last(L, X), loop(L, X).
        loop(X, X).
        slip(X) :- X = f(X).").

check(Files, Arguments, Status, Output) :-
    string_concat("safe_unify check ", Arguments, Command),
    with_files(Files, run_shell(Command, Status, Output, _)).

shown_lines(Output, Numbers) :-
    split_string(Output, "\n", "", Lines),
    findall(Number,
            ( member(Line, Lines),
              mentions(Line, "check kept"),
              split_string(Line, ":", "", [_, Digits|_]),
              number_string(Number, Digits)
            ),
            Numbers).

:- begin_tests(check_report).

test(order, Lines == [9, 8, 6, 3, 2]) :-
    ranked(Text),
    check(['p.pl'-Text], "p.pl", 0, Output),
    assertion(mentions(Output, "(and 2 more sites with this cause)")),
    shown_lines(Output, Lines).

test(all, Lines == [2, 3, 3, 4, 6, 8, 9]) :-
    ranked(Text),
    check(['p.pl'-Text], "--all p.pl", 0, Output),
    shown_lines(Output, Lines).

test(a_directive_is_a_witness) :-
    check(['p.pl'-":- module(p, []).\nsame(X, X).\n:- last([g(Y)], Z), same(Y, Z)."], "p.pl", 0, Output),
    assertion(mentions(Output, "its own goals (1 site)")),
    assertion(mentions(Output, "witness: ?- last([g(A)], B), same(A, B).")).

% The unknown goal can call hook/2 with anything, but only its last unification runs a check.
test(reached_by_an_unknown_goal, Lines == [2, 5]) :-
    check(['p.pl'-":- module(p, [go/0]).\ngo :- plugin(hook).\nhook(X, Y) :- atom(a), X = a,\n\c
                   Z = f(Y),\nY = g(Z, Y) ; true."],
          "--all p.pl", 0, Output),
    shown_lines(Output, Lines).

test(unexpanded_rules, Status == 0) :-
    check(['p.pl'-":- module(p, [go/1]).\ngo(X) :- plugin(X), X = f(X, _).\n@(a(X), X)."], "p.pl",
          Status, _).

test(long_reports_are_cut, Lines == [1, 2, 3]) :-
    with_output_to(string(Text), forall(between(1, 50, N), format("p~d(X, X).~n", [N]))),
    check(['p.pl'-Text], "--no-explain p.pl", 0, Output),
    assertion(mentions(Output, "and 47 more sites; --all")),
    shown_lines(Output, Lines).

test(short_chains) :-
    check(['p.pl'-"a(X) :- b(X).\nb(X) :- c(X).\nc(X) :- d(X).\nd(X-X)."],
          "--entry='a(any)' p.pl", 0, Output),
    assertion(mentions(Output, "reached by: a(any) -> ... -> d(any)\n")).

test(comments, Status-Lines == 1-[4, 6]) :-
    check(['p.pl'-"a(X, X). % safe_unify: accept\n  % safe_unify: accept, callers are ground\n\c
                   b(X, X).\nc(X, X).\nd(X, X). %safe_unify:accept\ne(X, X). % safe_unify: acceptable"],
          "--all --deny=kept p.pl", Status, Output),
    assertion(mentions(Output, "3 sites accepted")),
    shown_lines(Output, Lines).

test(baseline, Statuses-Lines == [0, 0, 1]-[5]) :-
    with_files(['old.pl'-"a(X, X).\nb(X, Y) :- X = f(Y).",
                'moved.pl'-"% New.\nb(X, Y) :-\n    X=f(Y).\na(X, X).\n",
                'sub/keep'-""],
               ( run_shell("cp old.pl p.pl; safe_unify check --deny=kept --write-baseline=b p.pl",
                           First, _, _),
                 run_shell("cp moved.pl p.pl; cd sub; \c
                            safe_unify check --deny=kept --baseline=../b ../p.pl", Second, _, _),
                 run_shell("echo 'a(X, X).' >>p.pl; safe_unify check --deny=kept --baseline=b p.pl",
                           Third, Output, _)
               )),
    Statuses = [First, Second, Third],
    shown_lines(Output, Lines).

test(searches_end, forall(member(Text, [ "p(L, X) :- '$append'(L, [a], L), X = f(X).",
                                         "p(L, X) :- length(L, _), L == [a|L], X = f(L).",
                                         "p(A, X) :- d(60, A), X = f(A).
                                          d(0, _). d(N, f(T, T)) :- N > 0, M is N-1, d(M, T)."
                                       ]))) :-
    with_files(['p.pl'-Text], run_shell("timeout 60 safe_unify check p.pl", Status, _, _)),
    assertion(Status == 0).

test(budgets, forall(member(Option-Words, [ "--witness-steps=40"-"used up its steps",
                                            "--time-limit=0.000001"-"ran out of time"
                                          ]))) :-
    string_concat(Option, " p.pl", Arguments),
    check(['p.pl'-"p(X, Y) :- q(0), X = f(Y).\nq(N) :- M is N+1, q(M).\nq(_)."], Arguments, 0, Output),
    assertion(mentions(Output, Words)).

:- if(current_predicate(atom_json_dict/3)).

% Written by version 0.1.0.
released_json('{"version":"0.1.0","files":[
{"file":"typo.pl","entries":["typed(any, any, any)"],"summary":{"kept":1,"safe":0,"unreachable":0,"witnessed":1},"problems":[{"severity":"warning","file":"typo.pl","line":4,"column":1,"message":"This quasi quotation cannot be parsed without running code"}],"never_finite":[{"file":"typo.pl","line":1,"equation":"Node=literal(type(Type, Node))"}],"sites":[{"file":"typo.pl","line":2,"column":5,"predicate":"typed/3","verdict":"kept","reason":"always_cyclic([\'Node\', \'Type\'])","variables":["Node","Type"],"message":"every solution is a cyclic term","source":"    Node = literal(type(Type, Node)),","chain":["typed(any, any, any)"],"witness":"typed(_, _, _)","remedy":null}]}
],"summary":{"kept":1,"safe":0,"unreachable":0,"witnessed":1}}').

test(json_as_released) :-
    with_files(['typo.pl'-"typed(Node, Type, Value) :-\n    Node = literal(type(Type, Node)),\n    \c
                           atom(Value).\nq({|s||t|})."],
               run_shell("safe_unify check --format=json --entry='typed(any, any, any)' typo.pl | \c
                          sed \"s|$(pwd -P)/||g\"", 0, Output, _)),
    released_json(Text),
    atom_json_dict(Text, Released, [default_tag(json)]),
    atom_json_dict(Output, Now, [default_tag(json)]),
    get_dict(version, Now, Version),
    put_dict(version, Released, Version, Expected),
    assertion(Now == Expected).

sarif_file('a b#.pl'-"slip(X) :- X = [{X}].\nsame(X, X). % safe_unify: accept\np(.").

test(sarif) :-
    sarif_file(File),
    check([File], "--format=sarif 'a b#.pl'", 2, Output),
    atom_json_dict(Output, Log, []),
    _{version:"2.1.0", runs:[Run]} :< Log,
    _{results:[Never, Always, Accepted], invocations:[Invocation]} :< Run,
    assertion(_{executionSuccessful:false, toolExecutionNotifications:[_]} :< Invocation),
    assertion(_{ruleId:"never-finite", message:_{text:"Only a cyclic term satisfies X=\\[{{X}}\\]"}}
              :< Never),
    _{ruleId:"always-cyclic", level:"error", locations:[_{physicalLocation:Location}]} :< Always,
    assertion(Location = _{ artifactLocation:_{uri:"a%20b%23.pl", uriBaseId:"SRCROOT"},
                            region:_{startLine:1, startColumn:12, endColumn:21}
                          }),
    assertion(_{ruleId:"callers-sharing", suppressions:[_{kind:"inSource"}]} :< Accepted).

:- endif.

% SARIF_SCHEMA names a copy of the OASIS file sarif-schema-2.1.0.json.
test(sarif_schema, [condition(getenv('SARIF_SCHEMA', _)), true(Status-Errors == 0-"")]) :-
    ranked(Text),
    with_files(['p.pl'-Text, 'a b.pl'-"same(X, X). % safe_unify: accept\np(."],
               run_shell("safe_unify check --format=sarif p.pl 'a b.pl' >log; \c
                          python3 -W ignore -m jsonschema -i log \"$SARIF_SCHEMA\"", Status, _, Errors)).

:- end_tests(check_report).
