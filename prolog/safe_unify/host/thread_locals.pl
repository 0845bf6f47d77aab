:- module(safe_unify_thread_locals,
          [ wrap_thread_local/3,        % +Predicate, -Wrapped, +Body
            unwrap_thread_local/1,      % +Predicate
            renew_thread_locals/0,
            expect_threads/0,
            expects_threads/0
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(predicates).
:- use_module(terms).
:- use_module(threads).
:- use_module(wrappers).

/** <module> Wrappers on thread-local predicates

Each thread that touches such a predicate frees the code of its wrapper, also of one that has been
removed, and the process later crashes. So the wrapper must never come before a clause needs it, nor
once other threads are in sight. A listener would be freed too, so the asserts have wrappers meanwhile.
Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%   wrapper(?Head, ?Module, ?Wrapped, ?Body): it is there, or comes with the first clause that needs it.
:- dynamic wrapper/4, expects_threads/0.
:- volatile wrapper/4.

:- public asserted/1, thread_started/0.

%!  wrap_thread_local(+Predicate, -Wrapped, +Body) is semidet.
%
%   As wrap_with/3, from the first rule or repeated variable on. Fails if threads are expected.

wrap_thread_local(Module:Head, Wrapped, Body) :-
    \+ expects_threads,
    is_only_thread,
    on_thread_start(safe_unify_thread_locals:thread_started),
    general_predicate(Module:Head, Module:General),
    retractall(wrapper(General, Module, _, _)),
    assertz(wrapper(Head, Module, Wrapped, Body)),
    forall(assert_goal(Assert, Clause),
           wrap_built_in(Assert, Add, ( Add, safe_unify_thread_locals:asserted(Clause) ))),
    wrap_if_needed(Module:General).

assert_goal(assert(Clause), Clause).
assert_goal(asserta(Clause), Clause).
assert_goal(assertz(Clause), Clause).
assert_goal(assert(Clause, _), Clause).
assert_goal(asserta(Clause, _), Clause).
assert_goal(assertz(Clause, _), Clause).

wrap_if_needed(Predicate) :-
    forall(once(( nth_clause(Predicate, _, Reference), instance(Reference, Clause), needs_check(Clause) )),
           wrap_now(Predicate)).

asserted(Clause) :-
    clause_predicate(Clause, user, _:Head),
    (   \+ \+ wrapper(Head, _, _, _),
        needs_check(Clause)
    ->  wrap_now(_:Head)
    ;   true
    ).

needs_check(_:Clause) => needs_check(Clause).
needs_check((Fact :- true)) => needs_check(Fact).
needs_check((_ :- _)) => true.
needs_check((_ => _)) => true.
needs_check(Fact) => \+ is_linear(Fact).

wrap_now(Module:Head) :-
    forall(( wrapper(Head, Module, Wrapped, Body), \+ is_wrapped(Module:Head), \+ is_reset(Module:Head) ),
           wrap_with(Module:Head, Wrapped, Body)).

% After a reload, version 10 would find no clauses behind a wrapper.
is_reset(Predicate) :-
    current_prolog_flag(version, Version),
    Version >= 90300,
    '$fetch_vm'(Predicate, 0, _, s_virgin).

%!  unwrap_thread_local(+Predicate) is det.

unwrap_thread_local(Module:Head) :-
    forall(retract(wrapper(Head, Module, _, _)), unwrap(Module:Head)).

%!  renew_thread_locals is det.
%
%   Call it when this thread may have abolished one of them.

renew_thread_locals :-
    forall(( wrapper(Head, Module, _, _), is_wrapped(Module:Head) ),
           ( unwrap(Module:Head), wrap_if_needed(Module:Head) )).

%!  expect_threads is det.
%!  expects_threads is semidet.
%
%   No thread-local predicate has a wrapper from now on.

expect_threads :-
    with_mutex(safe_unify_thread_locals,
               ( ( expects_threads -> true ; assertz(expects_threads) ),
                 unwrap_thread_local(_:_),
                 forall(assert_goal(Assert, _), unwrap_built_in(Assert))
               )).

thread_started :-
    (   expects_threads
    ->  true
    ;   expect_threads
    ).
