% Loops that run in constant stack under the flag.
:- use_module(library(safe_unify)).
:- sound_unification.

:- dynamic asserted/1, by_rule/1.
:- meta_predicate through(1, +), repeat_goal(+, 0).
:- module_transparent ping/1.
:- multifile spread/1.
by_rule(0) :- !.
by_rule(N) :- M is N-1, by_rule(M).
through(_, 0) :- !.
through(Goal, N) :- call(Goal, N), M is N-1, through(Goal, M).
repeat_goal(0, _) :- !.
repeat_goal(N, Goal) :- \+ \+ Goal, M is N-1, repeat_goal(M, Goal).
ping(0) :- !.
ping(N) :- M is N-1, pong(M).
pong(N) :- ping(N).
spread(0) :- !.
spread(N) :- M is N-1, spread(M).
static(0) :- !.
static(N) :- M is N-1, asserted(M).
matched(0) => true.
matched(N) => M is N-1, matched(M).
count(0) --> !.
count(N) --> { M is N-1 }, count(M).
boxing(0, _) :- !.
boxing(N, X) :- same(X, f(Y)), same(Y, N), M is N-1, boxing(M, _).
waking(0) :- !.
waking(N) :- freeze(X, same(X, _)), X = N, M is N-1, waking(M).
same(X, X).
:- assertz((asserted(N) :- static(N))).
small(Goal, Status) :- thread_create(call(Goal, 60_000), Id, [stack_limit(1_000_000)]), thread_join(Id, Ending), functor(Ending, Status, _).
counted(N) :- phrase(count(N), []).
repeated(N) :- repeat_goal(N, same(_, _)).
boxed(N) :- boxing(N, _).
as_flag(dynamic, Status) :- small(by_rule, Status).
as_flag(static_and_asserted, Status) :- small(static, Status).
as_flag(closure, Status) :- small(through(integer), Status).
as_flag(goal, Status) :- small(repeated, Status).
as_flag(transparent_and_not, Status) :- small(ping, Status).
as_flag(multifile, Status) :- small(spread, Status).
as_flag(single_sided, Status) :- small(matched, Status).
as_flag(grammar, Status) :- small(counted, Status).
as_flag(bindings, Status) :- small(boxed, Status).
as_flag(woken, Status) :- small(waking, Status).
