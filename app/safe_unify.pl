% `swipl safe_unify` runs this file from SWI-Prolog 9.1.18 on, and bin/safe_unify always.
:- use_module(library(main), [main/0]).
:- use_module('../prolog/safe_unify/command_line', [run_command/2]).

:- initialization(main, main).

% Files that import library(safe_unify) must find it, also where the pack is not installed.
:- prolog_load_context(directory, Here),
   absolute_file_name('../prolog', Library, [relative_to(Here)]),
   asserta(user:file_search_path(library, Library)).

main(Arguments) :-
    run_command(Arguments, Status),
    halt(Status).
