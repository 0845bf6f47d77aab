% A thread of a pool takes its flags from the pool's manager, and not from the code that asked for it.
:- use_module(library(safe_unify)).
:- use_module(library(thread_pool)).

:- thread_pool_create(workers, 2, []).

holds(own_goal) :- in_pool(X = f(X), Thread), thread_join(Thread, false).
holds(library_goal) :- in_pool(lists:member(X, [f(X)]), Thread), thread_join(Thread, false).

% The wrapper leaves the goals in their module.
holds(modules) :-
    other:use_module(library(thread_pool)),
    other:thread_create_in_pool(workers, home, Thread, [at_exit(leave)]),
    thread_join(Thread),
    thread_get_message(main, left, [timeout(60)]).

as_flag(no_goal, Formal) :- catch(in_pool(_, _), error(Formal, _), true).

other:home.
other:leave :- thread_send_message(main, left).

:- sound_unification.

in_pool(Goal, Thread) :- thread_create_in_pool(workers, Goal, Thread, []).
