% With on_cycle(warn), goals wake in the order in which the head and its moved unifications bind.
:- use_module(library(safe_unify)).

holds(moved_first) :- woken([A-1, B-2], later_repeat(_, A, f(_, a), B), [1, 2]).
holds(moved_last) :- woken([A-1, B-2], earlier_repeat(a, A, B, f(b)), [1, 2]).
holds(nested) :- woken([A-1, B-2], nested(f(b, a), g(A), g(B)), [1, 2]).

woken(Variables, Goal, Order) :-
    b_setval(woken, []),
    maplist(note, Variables),
    call(Goal),
    b_getval(woken, Reversed),
    reverse(Reversed, Order).

note(Variable-Name) :- freeze(Variable, ( b_getval(woken, Names), b_setval(woken, [Name|Names]) )).

:- sound_unification([on_cycle(warn)]).

later_repeat(A, B, C, C) :- C = f(A, B).
earlier_repeat(A, A, B, C) :- C = f(B).
nested(A, g(B), g(C)) :- A = f(C, B).
