% A plain caller cuts a sound call that has set the flag, or whose cleanup handler does.
:- use_module(library(safe_unify)).

main :-
    current_prolog_flag(occurs_check, Flag),
    once(answer(_)),
    % In scope(global) the flag is the program's own affair.
    ( Flag == false -> current_prolog_flag(occurs_check, false) ; current_prolog_flag(occurs_check, error) ),
    once(( unsets(_), set_prolog_flag(occurs_check, true) )),
    current_prolog_flag(occurs_check, true).

:- sound_unification.

answer(X) :- setup_call_cleanup(true, member(X, [1, 2]), set_prolog_flag(occurs_check, error)).
unsets(X) :- set_prolog_flag(occurs_check, false), member(X, [1, 2]).
