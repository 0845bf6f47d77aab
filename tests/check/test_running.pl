:- module(test_running, []).
:- use_module(library(plunit)).
:- use_module('../support/scratch_support').

% The two commands that run the program: `safe_unify run` and `safe_unify check --run`.

files([ 'p.pl'-"same(X, X).\ncycle :- same(A, f(A)).\nspin :- repeat, cycle.\n\c
                stubborn :- catch(spin, _, true), stubborn.\n:- op(700, xfx, ===).\nX === X.",
        'accepted.pl'-"same(X, X). % safe_unify: accept\ncycle :- same(A, f(A)).",
        'tests.pl'-":- begin_tests(t).\ntest(a, fail) :- member(X, [f(X)]).\n:- end_tests(t).",
        'loading.pl'-":- [p].\n:- [nested].",
        'nested.pl'-":- spin.",
        'script.pl'-":- initialization(main, main).\n\c
                     main(Arguments) :- print(Arguments), read(Term), \c
                     ( member(X, [f(X)]) -> print(cyclic) ; print(Term) ), halt(3).",
        'user.pl'-":- use_module(parts(m)).",
        'sub/m.pl'-":- module(m, [p/1]).\np(X) :- member(X, [f(X)])."
      ]).

% outcome(Command, Status, part of the output, part of the errors)
outcome("echo 'in.' | safe_unify run script.pl a -- --help -g", 3, "[a,'--help','-g']in", "").
outcome("safe_unify run p.pl -g '\\+ cycle' -g 'write(done)' -g halt", 0, "done", "").
outcome("safe_unify run p.pl -g cycle", 1, "", "cycle: false").
outcome("safe_unify run p.pl -g 'atom_length(_, _)'", 2, "", "not sufficiently instantiated").
outcome("safe_unify run p.pl -g true -t 'halt(4)'", 4, "", "").
outcome("safe_unify run p.pl -g 'catch(call_with_time_limit(0.1, spin), E, print(E))' -g halt", 0,
        "time_limit_exceeded", "").
outcome("echo 'X = f(X) -> print(a) ; print(sound).' | safe_unify run p.pl", 0, "sound", "halt").
outcome("safe_unify run -p parts=sub user.pl -g '\\+ p(_)' -t halt", 0, "", "").
outcome("safe_unify run --on-cycle=warn p.pl -g '\\+ cycle' -t halt", 0, "", "p.pl:1:1: check fired").
outcome("safe_unify run --on-cycle=error p.pl -g cycle", 2, "", "would create an infinite tree").
outcome("safe_unify run absent.pl", 2, "", "absent.pl is no readable file").
outcome("safe_unify run --all p.pl", 2, "", "run has no option --all").
outcome("safe_unify check --run=true p.pl", 0, "No check fired. The goal succeeded.", "").
outcome("safe_unify check --run=cycle p.pl", 0, "p.pl:1:1: check fired in same/2, once",
        "called from").
outcome("safe_unify check --run='cycle ; cycle' --deny=fired p.pl", 1,
        "1 place, 2 times in all. The goal failed.", "same(X, X).").
outcome("safe_unify check --run='X === f(X)' p.pl", 0, "p.pl:6:1:", "check fired").
outcome("safe_unify check --run='X = f(X)' p.pl", 0, "<command line>:1", "check fired").
outcome("safe_unify check --run=cycle --deny=fired accepted.pl", 0, "1 place accepted", "").
outcome("safe_unify check --run=cycle --write-baseline=b p.pl >/dev/null 2>&1; \c
         safe_unify check --run=cycle --deny=fired --baseline=b p.pl", 0, "1 place accepted", "").
outcome("safe_unify check --run='\\+ cycle, halt(5)' p.pl", 5, "halted with status 5", "fired").
outcome("safe_unify check --run='\\+ cycle, halt' --deny=fired p.pl", 1, "1 place", "fired").
outcome("safe_unify check --run=run_tests tests.pl", 0, "1 place, once", "tests.pl:2:").
outcome("safe_unify check --run=absent p.pl", 2, "ended with an exception", "absent/0").
outcome("safe_unify check --run=stubborn --time-limit=2 p.pl", 0, "at the time limit", "fired").
outcome("safe_unify check --run=true --time-limit=2 loading.pl", 0, "at the time limit", "fired").
outcome("safe_unify check --run='\\+ cycle, current_prolog_flag(pid, P), \c
         process_kill(P, int), spin' p.pl", 130, "interrupted", "fired").
outcome("echo 'in.' | safe_unify check --run=main script.pl -- a", 3, "[a]in", "script.pl:2:").
outcome("safe_unify check --run='write(noise), cycle' --format=json p.pl", 0,
        "\"line\":1,\"column\":1,\"predicate\":\"same/2\",\"count\":1,", "noise").
outcome("safe_unify check --run=cycle --format=sarif p.pl", 0, "\"ruleId\":\"fired\"", "").
outcome("safe_unify check --deny=fired p.pl", 2, "", "needs --run").
outcome("safe_unify check --run=true --entry=cycle p.pl", 2, "", "no option --entry").

:- begin_tests(running).

test(outcomes, [forall(outcome(Command, Expected, Said, Complaint)), true(Status == Expected)]) :-
    files(Files),
    string_concat("ulimit -t 60; ", Command, Limited),
    with_files(Files, run_shell(Limited, Status, Output, Errors)),
    assertion(mentions(Output, Said)),
    assertion(( Complaint == "" -> Errors == "" ; mentions(Errors, Complaint) )).

% SARIF_SCHEMA names a copy of the OASIS file sarif-schema-2.1.0.json.
test(sarif_schema, [condition(getenv('SARIF_SCHEMA', _)), true(Status-Errors == 0-"")]) :-
    files(Files),
    with_files(Files,
               run_shell("safe_unify check --run='cycle ; true' --format=sarif p.pl >log; \c
                          python3 -W ignore -m jsonschema -i log \"$SARIF_SCHEMA\"",
                         Status, _, Errors)).

:- end_tests(running).
