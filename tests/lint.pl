:- module(lint, [lint/0]).
:- use_module(library(check), [check/0]).

/** <module> Load the files named on the command line, then run check/0

Run with `--on-warning=status`, so that any finding fails the run.
*/

%!  lint is det.
%
%   Halts, so that no `initialization(main, main)` of a loaded script runs.

lint :-
    current_prolog_flag(argv, Files),
    load_files(user:Files, [if(not_loaded)]),
    check,
    halt.
