:- module(test_witness, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify)).
:- use_module('../../prolog/safe_unify/check/report', [program_report/3]).
:- use_module('../../prolog/safe_unify/check/sites', [read_program/3]).
:- use_module('../support/scratch_support').

findings(Text, Options, Key, Findings) :-
    with_files(['p.pl'-Text], file_findings(p, Options, Key, Findings)).

file_findings(File, Options, Key, Findings) :-
    read_program(File, [], Program),
    program_report(Program, Options, Report),
    get_dict(sites, Report, Sites),
    findall(Predicate-Finding,
            ( member(Site, Sites),
              get_dict(Key, Site, Finding),
              get_dict(predicate, Site, Predicate)
            ),
            Findings).

% The real system is the judge: it loads the text unchanged and stops at the first cycle.
really_cyclic(Text, Query) :-
    gensym(plain_, Module),
    setup_call_cleanup(open_string(Text, In), load_files(Module:Module, [stream(In)]), close(In)),
    setup_call_cleanup(set_prolog_flag(occurs_check, error),
                       catch(( with_output_to(string(_), Module:Query), fail ),
                             error(occurs_check(_, _), _), true),
                       set_prolog_flag(occurs_check, false)).

plain_example(Name, File, Text) :-
    format(atom(Relative), 'examples/~w.pl', [Name]),
    project_path(Relative, File),
    file_text(File, Whole),
    split_string(Whole, "\n", "", Lines),
    exclude([Line]>>string_concat(":- ", _, Line), Lines, Plain),
    atomic_list_concat(Plain, "\n", Text).

example(type_inference, [], declared/3).
example(type_inference, [entry(type_of(ground, ground, fresh))], declared/3).
example(type_inference, [entry(main)], declared/3).
example(prover, [], element/2).
example(prover, [entry(theorem(any))], element/2).
example(prover, [entry(main)], element/2).

witnessed("p(X, X).", p(any, any)).
witnessed("p(X, Y) :- member(X, Y).", p(any, any)).
witnessed("p(X, Y) :- arg(1, X, Y).", p(any, any)).
witnessed("p(X, Y) :- X \\= Y.", p(any, any)).
witnessed("p(X, Y) :- maplist(q, X, Y). q(Z, Z).", p(any, any)).
witnessed("p(X, Y) :- phrase(([a], [b]), X, Y).", p(any, any)).
witnessed("p(f(X), Y) => X = g(Y).", p(any, any)).
witnessed("p(N) :- N > 1, q(X, X). q(Y, f(Y)).", p(ground)).
witnessed("p(A) :- ( atom(A), A == go -> q(X, X) ; true ). q(Y, f(Y)).", p(ground)).
witnessed("p(_). p(A) :- A = g(X, Y), X = Y, Y = f(X).", p(linear)).
witnessed(":- dynamic q/2. q(Y, f(Y)). p(_) :- q(X, X).", p(fresh)).
witnessed("t(E, v(X), T) :- memberchk(X-T, E).
           t(E, l(X, B), A->R) :- t([X-A|E], B, R).
           t(E, a(F, X), R) :- t(E, F, A->R), t(E, X, A).", t(ground, ground, fresh)).

% Each keeps a check that no call within the entry can be shown to need.
unwitnessed("p(X, Y) :- atomic(X), !, Y = f(X). p(X, Y) :- atomic(X), X = Y. p(X, Y) :- q(X, Y).
             q(X, Y) :- copy_term(X, Z), Z == Y, X = Y.", p(any, any)).
unwitnessed("p(X, Y) :- open(ran, write, _), X = f(Y).", p(any, any)).
unwitnessed("p(X, Y) :- G = open(ran, write, _), call(G), X = f(Y).", p(any, any)).
unwitnessed("p(X, Y) :- abort, X = f(Y). p(X, Y) :- p(X, Y), X = Y.", p(any, any)).
unwitnessed("p(X, Y) :- _ is 9^9^9^9, X = f(Y).", p(any, any)).
unwitnessed("p(X, Y) :- q(a), X = f(Y). q(A) :- atom_concat(A, A, B), q(B). q(b).", p(any, any)).
unwitnessed("p(X, Y) :- between(1, inf, N), N < 0, X = f(Y).", p(any, any)).
unwitnessed("p(N) :- N > 0, !. p(N) :- N > 0, q(X, X). q(Y, f(Y)).", p(ground)).

fits(ground, Argument, _) :- ground(Argument).
fits(any, _, _).
fits(fresh, Argument, Query) :- var(Argument), fits(linear, Argument, Query).
fits(linear, Argument, Query) :-
    term_variables(Argument, Variables),
    forall(member(Variable, Variables), occurrences_of_var(Variable, Query, 1)).

fits_entry(Entry, Witness) :-
    ( Witness = (Query, fail) -> true ; Query = Witness ),
    Entry =.. [Name|Kinds],
    Query =.. [Name|Arguments],
    maplist({Query}/[Kind, Argument]>>fits(Kind, Argument, Query), Kinds, Arguments).

:- begin_tests(witness).

test(examples, forall(example(Name, Options, Predicate))) :-
    plain_example(Name, File, Text),
    file_findings(File, Options, witness, Witnesses),
    assertion(memberchk(Predicate-_, Witnesses)),
    forall(member(_-Query, Witnesses), assertion(really_cyclic(Text, Query))).

test(found, forall(witnessed(Text, Entry))) :-
    findings(Text, [entry(Entry)], witness, Witnesses),
    assertion(Witnesses \== []),
    forall(member(_-Query, Witnesses),
           assertion(( fits_entry(Entry, Query), really_cyclic(Text, Query) ))).

test(not_found, [forall(unwitnessed(Text, Entry)), true(Witnesses == [])]) :-
    with_files(['p.pl'-Text],
               ( file_findings(p, [entry(Entry), witness_steps(20000)], witness, Witnesses),
                 file_findings(p, [entry(Entry), explain(false)], verdict, Verdicts),
                 assertion(memberchk(_-kept(_), Verdicts)),
                 assertion(\+ exists_file(ran))
               )).

test(no_budget, Witnesses == []) :-
    findings("p(X, X).", [witness_steps(0)], witness, Witnesses).

test(under_the_flag, [Flag == error, cleanup(set_prolog_flag(occurs_check, false))]) :-
    set_prolog_flag(occurs_check, error),
    findings("p(X, X).", [], witness, [_]),
    current_prolog_flag(occurs_check, Flag).

:- end_tests(witness).

:- dynamic heard/1.

:- begin_tests(report).

test(remedy_removes_the_check) :-
    Text = "app([], L, L).\napp([H|T], L, [H|R]) :- app(T, L, R).",
    findings(Text, [], remedy, Remedies),
    assertion(length(Remedies, 2)),
    forall(nth1(Index, Remedies, _-Entry),
           ( findings(Text, [entry(Entry), explain(false)], verdict, Verdicts),
             assertion(nth1(Index, Verdicts, _-safe(_)))
           )).

test(no_remedy, Remedies == []) :-
    findings("p(_) :- q(X, X). q(Y, f(Y)).", [entry(p(any))], remedy, Remedies).

test(messages) :-
    setup_call_cleanup(
        asserta((user:thread_message_hook(safe_unify(_), information, Lines) :-
                     assertz(test_witness:heard(Lines))), Ref),
        with_files(['p.pl'-"top(A, B) :- wrap(A, B).\nwrap(In, Out) :-\n\tOut = f(In). % ~w\e[2J"],
                   occur_check_report(p, [entry(top(any, any))])),
        erase(Ref)),
    with_output_to(string(Text),
                   forall(retract(test_witness:heard(Heard)),
                          print_message_lines(current_output, '', Heard))),
    forall(member(Part, [ "1 site, 0 safe, 1 kept (1 with a witness)",
                          "p.pl:3:2: check kept in wrap/2",
                          "3 | \tOut = f(In). % ~w?[2J", "| \t^^^^^^^^^^^\n", "In or Out",
                          "top(any, any) -> wrap(any, any)", "witness: ?- top(A, A).",
                          "remedy: entry(top("
                        ]),
           assertion(mentions(Text, Part))).

:- end_tests(report).
