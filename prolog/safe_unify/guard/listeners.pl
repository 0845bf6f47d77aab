:- module(safe_unify_listeners,
          [ listen/2,                   % +Predicate, +Handler
            stop_listening/2,           % ?Predicate, +Handler
            is_listening/2,             % ?Predicate, +Handler
            remove_idle_listeners/0,
            distrust_listeners/0,
            without_new_listeners/1     % :Goal
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').
:- use_module('../host/transactions').

/** <module> Hear of the clauses that a predicate gains and loses

A handler must never add or remove a listener: the system is walking its list of them. So one that is
no longer wanted stays *idle* until it can be removed.
*/

:- set_prolog_flag(generate_debug_info, false).

%   listener(?Head, ?Module, ?Handler, ?Number), idle(?Head, ?Module, ?Handler)
:- dynamic listener/4, idle/3.
:- volatile listener/4, idle/3.

:- public heard/6.

:- meta_predicate without_new_listeners(0).

%!  without_new_listeners(:Goal) is semidet.
%
%   Goal makes changes that a new listener would miss, so meanwhile listen/2 fails in all threads.

without_new_listeners(Goal) :-
    setup_call_cleanup(flag(safe_unify_unheard, Before, Before+1),
                       once(Goal),
                       flag(safe_unify_unheard, After, After-1)).

%!  distrust_listeners is semidet.
%
%   The same for good. Succeeds only the first time.

distrust_listeners :-
    flag(safe_unify_distrusted, 0, 1).

%!  listen(+Predicate, +Handler) is semidet.
%!  stop_listening(?Predicate, +Handler) is det.
%!  is_listening(?Predicate, +Handler) is nondet.
%
%   Each change runs call(Handler, Predicate, Change), where Change is `added(Reference)` or `removed`.
%   A handler may stop listening.

listen(Module:Head, Handler) :-
    get_flag(safe_unify_distrusted, 0),
    with_mutex(safe_unify_listeners, add_listener(Head, Module, Handler)),
    get_flag(safe_unify_unheard, 0).

% The system drops listeners unheard when it abolishes or redefines their predicate. So there is always a
% new one, and the old one goes only after that.
add_listener(Head, Module, Handler) :-
    flag(safe_unify_listeners, New, New+1),
    assertz(listener(Head, Module, Handler, New)),
    retractall(idle(Head, Module, Handler)),
    head_indicator(Module:Head, Indicator),
    prolog_listen(Indicator, heard(New, Head, Module, Handler)),
    forall(( listener(Head, Module, Handler, Old), Old < New ), remove_listener(Head, Module, Handler, Old)).

stop_listening(Module:Head, Handler) :-
    forall(is_listening(Module:Head, Handler), outside_transaction(assertz(idle(Head, Module, Handler)))).

is_listening(Module:Head, Handler) :-
    listener(Head, Module, Handler, _),
    \+ idle(Head, Module, Handler).

%!  remove_idle_listeners is det.

remove_idle_listeners :-
    (   idle(_, _, _)
    ->  with_mutex(safe_unify_listeners,
                   forall(( retract(idle(Head, Module, Handler)), listener(Head, Module, Handler, Number) ),
                          remove_listener(Head, Module, Handler, Number)))
    ;   true
    ).

remove_listener(Head, Module, Handler, Number) :-
    retractall(listener(Head, Module, Handler, Number)),
    head_indicator(Module:Head, Indicator),
    prolog_unlisten(Indicator, heard(Number, Head, Module, Handler)).

% When retractall/1 takes all clauses, a listener's run lets the collector free the part of the list
% that it is about to walk, and it stops early. So those clauses go before it starts.
heard(_, Head, Module, _, retractall, Stage) :-
    !,
    (   Stage = start(Pattern),
        strip_module(Pattern, _, Plain),
        is_most_general_term(Plain)
    ->  \+ ( retract(Module:(Head :- _)), fail )
    ;   true
    ).
heard(_, Head, Module, Handler, Action, Reference) :-
    (   \+ idle(Head, Module, Handler),
        change(Action, Reference, Change),
        call(Handler, Module:Head, Change)
    ->  true
    ;   true
    ).

change(asserta, Reference, Change) => Change = added(Reference).
change(assertz, Reference, Change) => Change = added(Reference).
change(_, _, Change) => Change = removed.
