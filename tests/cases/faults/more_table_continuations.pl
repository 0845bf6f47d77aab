% Tabling stores the rest of a sound clause, and resumes it from plain code.
:- use_module(library(safe_unify)).

:- table leader/1, follower/1, plain_monotonic/1 as monotonic.
leader(X) :- to_follower(X).
leader(0).
follower(X) :- waits_for_leader(X).
plain_monotonic(X) :- checks_event(X).

grows(Table) :-
    forall(call(Table, _), true),
    flag(events, Number, Number+1),
    assertz(event(Number)),
    call(Table, finite(Number)),
    \+ call(Table, cyclic(_)).

holds(led_by_a_plain_table) :- leader(finite(0)), \+ leader(cyclic(_)).
holds(monotonic) :- grows(eager).
holds(lazy) :- grows(on_demand).
holds(plain_monotonic_table) :- grows(through_plain_table).

:- sound_unification.

:- dynamic event/1 as monotonic.
:- table eager/1 as monotonic, on_demand/1 as (monotonic, lazy).

same(X, X).
outcome(N, Outcome) :- ( same(X, f(X)) -> Outcome = cyclic(N) ; Outcome = finite(N) ).
to_follower(X) :- follower(X).
waits_for_leader(X) :- leader(N), N == 0, outcome(N, X).
checks_event(X) :- event(N), outcome(N, X).
eager(X) :- checks_event(X).
on_demand(X) :- checks_event(X).
through_plain_table(X) :- plain_monotonic(X).
