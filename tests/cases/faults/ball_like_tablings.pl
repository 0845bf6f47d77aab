% The program's own ball has the form of those that tabling shifts, whose continuations nobody sees.
:- use_module(library(safe_unify)).

holds(bound_by_the_owner) :-
    numlist(1, 5000, Large),
    reset(binds(shift_for_copy(call_info(_, 1)), Large, Given), _, Rest),
    term_variables(Rest, Variables),
    \+ ( member(Own, Variables), Own \== Given, Own = Given, call(Rest), cyclic_term(Given) ).

:- sound_unification.

binds(Goal, Large, Given) :- keep(Own), call(Goal), Own = f(Given, Large), keep(Own).
keep(_).
