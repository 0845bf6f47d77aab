:- module(safe_unify_assumptions,
          [ assume/2,                   % +Predicate, -Assumption
            assume_no_debug_topic/0,
            assume_no_hook/1,           % +Kind
            facts_class/2,              % +Predicate, -Class
            drop_assumptions/0
          ]).
:- set_module(base(system)).
:- use_module('../host/foreign').
:- use_module('../host/limits').
:- use_module('../host/predicates').
:- use_module('../host/summarised').
:- use_module('../host/terms').
:- use_module('../host/thread_locals').
:- use_module('../host/threads').
:- use_module('../host/transactions').
:- use_module('../guard/changes').
:- use_module('../guard/listeners').

/** <module> What proofs take for granted about dynamic predicates and hooks

An assumption is `facts(Class)`, where Class is `ground`, `linear` or `any`, or else `stable`: the
rules stay as they are. It must never be broken unheard. When it is, all fast code is withdrawn
before the assert returns, and less is assumed the next time.
*/

:- set_prolog_flag(generate_debug_info, false).

%   assumed(?Head, ?Module, ?Assumption)
%   broken(?Head, ?Module, ?Least): nothing stronger than Least will hold; it may be `nothing`.
%   unhooked(?Kind): some summary has been used that a hook of this kind would break.
%   first_thread(?Id): the thread of the operating system that first wanted to be the only one.
:- dynamic assumed/3, broken/3, unhooked/1, first_thread/1, has_seen_thread/0.
:- volatile assumed/3, broken/3, unhooked/1, first_thread/1, has_seen_thread/0.

:- public changed/2, hook_changed/2, check_hooks/0, thread_started/0.

% After so many have been broken, none is made on hope; after so many, none at all.
patience(4, 24).
max_clauses(facts, 200_000).
max_clauses(rules, 5000).
% So many changes in so many seconds make hearing of them dearer than the flag.
too_busy(2000, 0.04).

%!  assume(+Predicate, -Assumption) is semidet.

assume(Module:Head, Assumption) :-
    \+ broken(Head, Module, nothing),
    get_flag(safe_unify_broken, Count),
    patience(Hopeful, Most),
    Count < Most,
    listen(Module:Head, safe_unify_assumptions:changed),
    % A change from here on breaks the strongest assumption, and so is never missed.
    assertz(assumed(Head, Module, stable), Provisional),
    attribute(Module:Head, number_of_clauses, Clauses),
    (   attribute(Module:Head, number_of_rules, 0),
        \+ broken(Head, Module, stable),
        assume_one_thread
    ->  (   ( Count < Hopeful ; Clauses > 0, \+ broken(Head, Module, _) )
        ->  facts_class(Module:Head, Found)
        ;   Found = any
        ),
        (   broken(Head, Module, facts(Least))
        ->  wider(Least, Found, Class)
        ;   Class = Found
        ),
        Assumption = facts(Class),
        assertz(assumed(Head, Module, Assumption)),
        ignore(erase(Provisional))
    ;   max_clauses(rules, Limit),
        between(1, Limit, Clauses),
        Assumption = stable
    ).

% Another thread can find a new fact before the listener has run. A copy of the clauses does not show it.
assume_one_thread :-
    \+ has_seen_thread,
    \+ expects_threads,
    ( first_thread(_) -> true ; core_system_thread(Id), assertz(first_thread(Id)) ),
    on_thread_start(safe_unify_assumptions:thread_started),
    is_only_thread.

% What starts in the first thread is an engine, which runs only while its caller waits.
thread_started :-
    (   ( has_seen_thread ; first_thread(Id), core_system_thread(Id) )
    ->  true
    ;   end_one_thread
    ).

:- multifile safe_unify_load:threads_ahead/0.

% A new thread's own withdrawal is too late for a call that its creator has just begun.
safe_unify_load:threads_ahead :-
    \+ has_seen_thread,
    uninterrupted(outside_transaction(end_one_thread)).

end_one_thread :-
    with_mutex(safe_unify_assumptions, ( forall(once(assumed(_, _, _)), withdraw_proofs), assertz(has_seen_thread) )).

%!  assume_no_debug_topic is semidet.
%
%   debug/3 does nothing. library(debug) must be loaded.

assume_no_debug_topic :-
    listen(prolog_debug:debugging(_, _, _), safe_unify_assumptions:changed),
    assertz(assumed(debugging(_, _, _), prolog_debug, idle)),
    \+ has_debug_topic.

has_debug_topic :-
    clause(prolog_debug:debugging(_, true, _), true).

%!  assume_no_hook(+Kind) is semidet.
%
%   has_hook(Kind) fails.

assume_no_hook(Kind) :-
    unhooked(Kind),
    !.
assume_no_hook(Kind) :-
    forall(hook_predicate(Kind, Predicate), listen(Predicate, safe_unify_assumptions:hook_changed)),
    watch_hook(Kind, safe_unify_assumptions:check_hooks),
    assertz(unhooked(Kind)),
    (   has_hook(Kind)
    ->  retractall(unhooked(Kind)),
        fail
    ;   true
    ).

hook_changed(_, added(_)) :-
    check_hooks.

check_hooks :-
    (   unhooked(Kind),
        has_hook(Kind)
    ->  expect_hook(Kind)
    ;   true
    ).

expect_hook(Kind) :-
    uninterrupted(( outside_transaction(retractall(unhooked(Kind))), withdraw )).

:- multifile safe_unify_changes:redeclared/1.

% It may have gained a wrapper, or lost its listener.
safe_unify_changes:redeclared(Head) :-
    hook_predicate(Kind, _:Head),
    unhooked(Kind),
    expect_hook(Kind).

%!  facts_class(+Predicate, -Class) is det.

facts_class(Predicate, Class) :-
    max_clauses(facts, Limit),
    attribute(Predicate, number_of_clauses, Count),
    Found = class(ground),
    (   Count =< Limit,
        catch(without_iso(\+ ( clause(Predicate, _),
                               \+ ground(Predicate),
                               nb_setarg(1, Found, linear),
                               \+ is_linear(Predicate)
                             )),
              error(permission_error(_, _, _), _), fail)
    ->  arg(1, Found, Class)
    ;   Class = any
    ).

wider(ground, Class, Class).
wider(linear, Class, Wider) :-
    (   Class == any
    ->  Wider = any
    ;   Wider = linear
    ).
wider(any, _, any).

% Each session has its own assumption.
changed(Module:Head, Change) :-
    (   assumed(Head, Module, _)
    ->  (   is_too_busy
        ->  break(Module:Head, nothing)
        ;   assumed(Head, Module, Assumption),
            least_after(Assumption, Change, Least)
        ->  break(Module:Head, Least)
        ;   true
        )
    ;   true
    ).

least_after(stable, _, nothing).
least_after(idle, added(_), nothing) :-
    has_debug_topic.
least_after(facts(Class), added(Reference), Least) :-
    (   \+ clause_attribute(Reference, fact, true)
    ->  Least = stable
    ;   Class \== any,
        (   instance(Reference, Fact)
        ->  \+ ground(Fact),
            (   is_linear(Fact)
            ->  Class == ground,
                Least = facts(linear)
            ;   Least = facts(any)
            )
        ;   Least = facts(any)
        )
    ).

is_too_busy :-
    too_busy(Changes, Seconds),
    flag(safe_unify_changes, Count, (Count+1) mod Changes),
    Count == 0,
    statistics(process_cputime, Now),
    flag(safe_unify_changed, Then, Now),
    Then \== 0,
    Now-Then < Seconds.

break(Module:Head, Least) :-
    uninterrupted(( retractall(broken(Head, Module, _)),
                    assertz(broken(Head, Module, Least)),
                    flag(safe_unify_broken, Count, Count+1),
                    withdraw_proofs
                  )).

:- multifile safe_unify_changes:before_withdrawal/0, safe_unify_load:after_load/0.

safe_unify_changes:before_withdrawal :-
    retractall(assumed(_, _, _)).

safe_unify_load:after_load :-
    set_flag(safe_unify_broken, 0),
    check_hooks.

%!  drop_assumptions is det.
%
%   Stops listening for assumptions that have been withdrawn. No other thread may be planning.

drop_assumptions :-
    forall(( is_listening(Module:Head, safe_unify_assumptions:changed), \+ assumed(Head, Module, _) ),
           stop_listening(Module:Head, safe_unify_assumptions:changed)).
