% A predicate of tabling calls the program's own reset/3.
:- use_module(library(safe_unify)).

holds(bound_by_the_owner) :-
    numlist(1, 5000, Large),
    call_delays(reset(binds(shift_for_copy(ball), Large, Given), _, Rest), _),
    term_variables(Rest, Variables),
    \+ ( member(Own, Variables), Own \== Given, Own = Given, call(Rest), cyclic_term(Given) ).

:- sound_unification.

binds(Goal, Large, Given) :- keep(Own), call(Goal), Own = f(Given, Large), keep(Own).
keep(_).
