:- module(test_command_line, []).
:- use_module(library(plunit)).
:- use_module('../support/scratch_support').
:- if(exists_source(library(http/json))).
:- use_module(library(http/json), [atom_json_dict/3]).
:- endif.

files([ 'kept.pl'-"same(X, X).\n",
        'clean.pl'-"p(a).\n",
        'slip.pl'-"p(A, B) :- q(B), A = literal(type(A, B)).\nq(_).\n",
        'runs.pl'-":- open(ran, write, _).\np(G) :- G.\n",
        'mixed/a_bad.pl'-"first(X, X).\np(.\nlast(X, X).\n",
        'mixed/b \"odd\".pl'-"'\u00e9\U0001F600\\\\'(X, X). % \t\e~w\n",
        'mixed/notes.txt'-"not Prolog"
      ]).

run(Arguments, Status, Output, Errors) :-
    files(Files),
    string_concat("safe_unify ", Arguments, Command),
    with_files(Files,
               ( run_shell(Command, Status, Output, Errors), assertion(\+ exists_file(ran)) )).

% outcome(Arguments, Status, part of the output, part of the errors)
outcome("--help", 0, "Usage: safe_unify check", "").
outcome("--version", 0, "safe_unify 0.", "").
outcome("check kept.pl", 0, "witness: ?- same(", "").
outcome("check runs.pl", 0, "1 kept", "").
outcome("check --deny=kept kept.pl clean.pl", 1, "2 files: 1 site", "").
outcome("check --deny=kept clean.pl", 0, "0 sites", "").
outcome("check --deny=kept --entry 'same(ground, any)' kept.pl clean.pl", 0, "1 safe", "").
outcome("check --deny=witnessed kept.pl", 1, "1 with a witness", "").
outcome("check --deny=witnessed runs.pl", 0, "1 kept", "").
outcome("check --deny=never-finite slip.pl", 1, "A=literal(type(A, B))", "").
outcome("check --deny=never-finite kept.pl", 0, "1 kept", "").
outcome("check --proofs --entry='same(ground, any)' kept.pl", 0, "(proof: ", "").
outcome("check absent.pl kept.pl", 2, "kept.pl:1:1: check kept", "absent.pl").
outcome("check --deny=kept mixed", 2, "3 sites, 0 safe, 3 kept\n", "mixed/a_bad.pl:2:").
outcome("export kept.pl -o -", 0, "unify_with_occurs_check(X, X1)", "").
outcome("export runs.pl -o out.pl", 1, "", "runs.pl:2: The goal is not known").
outcome("export mixed/a_bad.pl -o out.pl", 2, "", "Syntax error").
outcome("export kept.pl -o absent/out.pl", 2, "", "directory must exist").
outcome("export kept.pl", 2, "", "-o OUT").
outcome("export --deny=kept kept.pl -o out.pl", 2, "", "no option --deny").
outcome("", 2, "", "give a command").
outcome("runs.pl", 2, "", "runs.pl is no command").
outcome("check", 2, "", "needs a file").
outcome("check --colour kept.pl", 2, "", "--colour").
outcome("check --format=xml kept.pl", 2, "", "xml").
outcome("check --encoding=martian kept.pl", 2, "", "martian").
outcome("check --entry='same(' kept.pl", 2, "", "--entry takes").
outcome("check --entry='same(big, any)' kept.pl", 2, "", "ground, fresh, linear or any").
outcome("check --entry=absent kept.pl", 2, "", "no file defines the entry absent").

:- begin_tests(command_line).

test(outcomes, [forall(outcome(Arguments, Expected, Said, Complaint)), true(Status == Expected)]) :-
    run(Arguments, Status, Output, Errors),
    assertion(mentions(Output, Said)),
    assertion(( Complaint == "" -> Errors == "" ; mentions(Errors, Complaint) )),
    assertion(\+ ( member(Text, [Output, Errors]), mentions(Text, "\e") )).

test(through_a_link, Status == 0) :-
    Command = "ln -s \"$(command -v safe_unify)\" link && ./link --version",
    with_files([], run_shell(Command, Status, _, _)).

test(colour_on_a_terminal, condition(run_shell("script -qc true /dev/null", 0, _, _))) :-
    files(Files),
    Command = "TERM=xterm NO_COLOR= script -qc 'safe_unify check kept.pl' /dev/null",
    with_files(Files, run_shell(Command, 0, Output, _)),
    assertion(mentions(Output, "\e[1m")).

:- if(current_predicate(atom_json_dict/3)).
test(json) :-
    run("check --format=json --explain mixed absent.pl", 2, Output, ""),
    atom_json_dict(Output, Json, []),
    _{files:[Bad, Odd, Absent], summary:Summary} :< Json,
    assertion(_{kept:3, witnessed:3} :< Summary),
    _{problems:[Problem], sites:[_, Last]} :< Bad,
    assertion(_{severity:"error", line:2} :< Problem),
    assertion(_{line:3, column:1, predicate:"last/2", verdict:"kept", variables:["X"]} :< Last),
    _{file:File, sites:[Site]} :< Odd,
    assertion(string_concat(_, "b \"odd\".pl", File)),
    assertion(get_dict(source, Site, "'\u00e9\U0001F600\\\\'(X, X). % \t\e~w")),
    assertion(get_dict(problems, Absent, [_])).
:- endif.

:- end_tests(command_line).
