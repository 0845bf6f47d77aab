% A new thread takes its flags from another thread than the one that asked for it.
:- use_module(library(safe_unify)).
:- use_module(library(thread_pool)).

:- thread_pool_create(workers, 2, []).

holds(pool) :- in_pool(Thread), thread_join(Thread, false).
holds(inherited) :-
    thread_create(thread_get_message(_), Parent),
    call_cleanup(( inheriting(Parent, Thread), thread_join(Thread, false) ),
                 ( thread_send_message(Parent, stop), thread_join(Parent) )).

% The wrappers leave the goals in their module.
holds(modules) :-
    set_flag(exits, 0),
    other:thread_create(home, Thread, [at_exit(leave)]),
    thread_join(Thread),
    get_flag(exits, 1),
    other:use_module(library(thread_pool)),
    other:thread_create_in_pool(workers, home, Pooled, []),
    thread_join(Pooled).

other:home.
other:leave :- set_flag(exits, 1).

:- sound_unification.

in_pool(Thread) :- thread_create_in_pool(workers, X = f(X), Thread, []).
inheriting(Parent, Thread) :- thread_create(X = f(X), Thread, [inherit_from(Parent)]).
