% `swipl safe_unify` runs this file from SWI-Prolog 9.1.18 on, and bin/safe_unify always. It is a
% module, so that `user` is left to the program that it runs.
:- module(safe_unify_app, []).
:- use_module('../prolog/safe_unify/command_line', [start_command/1]).

% Files that import library(safe_unify) must find it, also where the pack is not installed.
:- prolog_load_context(directory, Here),
   absolute_file_name('../prolog', Library, [relative_to(Here)]),
   asserta(user:file_search_path(library, Library)).

:- current_prolog_flag(argv, Arguments),
   initialization(start_command(Arguments)).
