:- module(safe_unify_deferred_goals,
          [ watch_delays/1,             % +Observer
            watch_handlers/1,           % +Observer
            listens_unheard/2           % @Goal, -Handler
          ]).
:- set_module(base(system)).
:- use_module(libraries).
:- use_module(lists).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> The built-ins that take a goal to run later

No hook tells when they get one or run it, so they have wrappers, which must never change when it runs
or in which module. Each predicate here can be called again once another library has been loaded.
Tried on 9.0, 9.2 and 10.1.
*/

%!  watch_delays(+Observer:atom) is det.
%
%   freeze/2, when/2 and lazy_list/2 get Other in place of their qualified goal, if the module Observer says:
%
%     - on_delay(+Goal, -Other), for the first two.
%     - on_lazy_list(+Closure, -Other)

watch_delays(Observer) :-
    replace_goal(system:freeze(_, _), 2, Observer:on_delay),
    replace_goal(when:when(_, _), 2, Observer:on_delay),
    replace_goal(lazy_lists:lazy_list(_, _), 1, Observer:on_lazy_list).

replace_goal(Named:Head, Position, Observer:Name) :-
    Head =.. [_|Arguments],
    once(( append(Before, [Goal|After], Arguments), length([_|Before], Position) )),
    append(Before, [Other|After], Replaced),
    append(Before, [Module:Plain|After], Qualified),
    Replace =.. [Name, Module:Plain, Other],
    Wrapped =.. [call, Closure|Arguments],
    Call =.. [call, Closure|Replaced],
    Same =.. [call, Closure|Qualified],
    Body = ( strip_module(Goal, Module, Plain), ( Observer:Replace -> Call ; Same ) ),
    (   Named == system
    ->  wrap_built_in(Head, Wrapped, Body)
    ;   wrap_loaded(Named:Head, Wrapped, Body)
    ).

%!  watch_handlers(+Observer:atom) is det.
%
%   Has the system call these predicates of the module Observer, with qualified goals:
%
%     - set_up(+Kind, +Handler), before it takes a `listener`, a handler of a `signal` or an `alarm`.
%     - on_undo(+Goal, -Other): if it succeeds, undo/1 takes Other.
%     - on_send(+Goal, -Other): if it succeeds, thread_signal/2 sends Other.
%     - on_pool(+Goal, -Other): if it succeeds, thread_create_in_pool/4 runs Other.

watch_handlers(Observer) :-
    forall(takes_handler(Predicate, Kind, Handler),
           wrap_loaded(Predicate, Wrapped,
                       ( context_module(Module), Observer:set_up(Kind, Module:Handler), Wrapped ))),
    replace_goal(system:undo(_), 1, Observer:on_undo),
    forall(current_prolog_flag(threads, true), watch_threads(Observer)).

watch_threads(Observer) :-
    replace_goal(system:thread_signal(_, _), 2, Observer:on_send),
    Wrapped = call(Closure, Pool, Goal, Thread, Options),
    % Both meta-arguments get their module here, as from 9.3 on the wrapped clauses are not told of it.
    wrap_loaded(thread_pool:thread_create_in_pool(Pool, Goal, Thread, Options), Wrapped,
                (   strip_module(Goal, Module, Plain),
                    strip_module(Options, Context, List),
                    ( Observer:on_pool(Module:Plain, Other) -> true ; Other = Module:Plain ),
                    call(Closure, Pool, Other, Thread, Context:List)
                )).

takes_handler(system:Listen, listener, Handler) :-
    wrappers_keep_context,
    listens(Listen, Handler).
takes_handler(Home:on_signal(_, _, Handler), signal, Handler) :-
    attribute(system:on_signal(_, _, _), imported, Home).
takes_handler(time:alarm(_, Handler, _), alarm, Handler).
takes_handler(time:alarm(_, Handler, _, _), alarm, Handler).
takes_handler(time:alarm_at(_, Handler, _), alarm, Handler).
takes_handler(time:alarm_at(_, Handler, _, _), alarm, Handler).

listens(prolog_listen(_, Handler), Handler).
listens(prolog_listen(_, Handler, _), Handler).

%!  listens_unheard(@Goal, -Handler) is semidet.
%
%   Goal sets up a listener, and no wrapper will tell.

listens_unheard(Goal, Handler) :-
    listens(Goal, Handler),
    \+ wrappers_keep_context.

% From 9.3 on, prolog_listen/2,3 would look up its predicate in `system` if it had a wrapper.
wrappers_keep_context :-
    current_prolog_flag(version, Version),
    Version < 90300.
