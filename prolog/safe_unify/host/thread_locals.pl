:- module(safe_unify_thread_locals,
          [ wrap_thread_local/3,        % +Predicate, -Wrapped, +Body
            unwrap_thread_local/1,      % +Predicate
            renew_thread_locals/0,
            is_only_thread/0
          ]).
:- set_module(base(system)).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> Wrappers on thread-local predicates

When a thread first touches such a predicate, the system frees the code of its wrapper, and the
process later crashes. So the wrapper must never be there at that moment: each new thread or engine
takes it off, touches the predicate and puts it back. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%   wrapper(?Head, ?Module, ?Wrapped, ?Body)
:- dynamic wrapper/4.
:- volatile wrapper/4.
:- dynamic is_watching/0.

%!  wrap_thread_local(+Predicate, -Wrapped, +Body) is semidet.
%
%   As wrap_with/3. Fails if another thread exists, which may not have touched Predicate.

wrap_thread_local(Module:Head, Wrapped, Body) :-
    (   is_watching
    ->  true
    ;   assertz(is_watching),
        thread_initialization(renew_thread_locals)
    ),
    with_mutex(safe_unify_thread_locals,
               ( is_only_thread,
                 general_predicate(Module:Head, Module:General),
                 retractall(wrapper(General, Module, _, _)),
                 assertz(wrapper(Head, Module, Wrapped, Body)),
                 renew(Module:Head, Wrapped, Body)
               )).

%!  unwrap_thread_local(+Predicate) is det.

unwrap_thread_local(Module:Head) :-
    with_mutex(safe_unify_thread_locals,
               forall(retract(wrapper(Head, Module, _, _)), unwrap(Module:Head))).

%!  renew_thread_locals is det.
%
%   Call it when this thread may have no clauses of its own for them: it is new, or has abolished one.

renew_thread_locals :-
    with_mutex(safe_unify_thread_locals,
               forall(wrapper(Head, Module, Wrapped, Body), renew(Module:Head, Wrapped, Body))).

renew(Predicate, Wrapped, Body) :-
    unwrap(Predicate),
    \+ \+ ignore(nth_clause(Predicate, 1, _)),
    wrap_with(Predicate, Wrapped, Body).

%!  is_only_thread is semidet.
%
%   No other thread or engine can run the program.

is_only_thread :-
    thread_self(Me),
    \+ ( thread_property(Thread, status(Status)),
         Thread \== Me,
         \+ thread_property(Thread, alias(gc)),
         memberchk(Status, [running, suspended])
       ).
