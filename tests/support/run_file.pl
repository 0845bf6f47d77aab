:- module(run_file, [run_file/0]).
:- use_module(library(plunit)).

/** <module> Run one plunit file and report its counts as `cargo test` does
*/

:- dynamic summary/1.
:- multifile user:message_hook/3.

user:message_hook(plunit(Summary), _, _) :-
    is_dict(Summary, plunit),
    asserta(summary(Summary)),
    fail.

%!  run_file is semidet.
%
%   Runs the file named on the command line. Fails if a test fails or none ran.

run_file :-
    current_prolog_flag(argv, [File]),
    load_files(user:File, []),
    (   run_tests
    ->  Verdict = ok
    ;   Verdict = 'FAILED'
    ),
    once(summary(Summary)),
    _{passed: Passed, failed: Failed} :< Summary,
    format("~Ntest result: ~w. ~d passed; ~d failed~n", [Verdict, Passed, Failed]),
    Verdict == ok,
    Passed > 0.
