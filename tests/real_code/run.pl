:- module(real_code_run, [run/0]).

/** <module> Running somebody else's code in a process of its own

    swipl -g run -t halt run.pl -- sound|flag suite|benchmark RESULT FILE...

The files are loaded soundly or for the flag, and what they did is written to
the file RESULT as a term.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(plunit)).
:- use_module(library(time)).
:- use_module(library(safe_unify)).

:- dynamic seen/1.
:- multifile user:message_hook/3.

user:message_hook(plunit(Summary), _, _) :-
    is_dict(Summary, plunit),
    !,
    assertz(seen(summary(Summary.passed, Summary.failed))),
    fail.
user:message_hook(_, error, _) :-
    assertz(seen(error)),
    fail.

%!  run is semidet.

run :-
    current_prolog_flag(argv, [How, Job, ResultFile|Files]),
    maplist(load(How), Files),
    (   How == flag
    ->  set_prolog_flag(occurs_check, true)
    ;   true
    ),
    call_with_time_limit(120, result(Job, Result)),
    findall(error, seen(error), Errors),
    length(Errors, ErrorCount),
    setup_call_cleanup(open(ResultFile, write, Out),
                       format(Out, "~q.~n", [result(Result, errors(ErrorCount))]),
                       close(Out)).

load(sound, File) :-
    load_sound(user:File, []).
load(flag, File) :-
    load_files(user:File, []).

result(suite, tests(Passed, Failed)) :-
    ignore(run_tests),
    once(seen(summary(Passed, Failed))).
result(benchmark, printed(Text)) :-
    Goal =.. [benchmark, true],
    with_output_to(string(Text), user:Goal).
