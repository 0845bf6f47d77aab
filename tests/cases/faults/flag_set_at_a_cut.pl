% A plain caller cuts a sound call, whose cleanup handler sets the flag.
:- use_module(library(safe_unify)).

main :-
    current_prolog_flag(occurs_check, Flag),
    once(answer(_)),
    % In scope(global) the flag is the program's own affair.
    ( Flag == false -> current_prolog_flag(occurs_check, false) ; current_prolog_flag(occurs_check, error) ).

:- sound_unification.

answer(X) :- setup_call_cleanup(true, member(X, [1, 2]), set_prolog_flag(occurs_check, error)).
