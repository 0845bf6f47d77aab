:- module(safe_unify_deferred_goals,
          [ watch_delays/1,             % +Observer
            watch_handlers/1            % +Observer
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
%   freeze/2, when/2, undo/1 and lazy_list/2 get Other in place of their qualified goal, if the module Observer says:
%
%     - on_delay(+Goal, -Other), for the first two.
%     - on_undo(+Goal, -Other)
%     - on_lazy_list(+Closure, -Other)

watch_delays(Observer) :-
    replace_goal(system:freeze(_, _), 2, Observer:on_delay),
    replace_goal(when:when(_, _), 2, Observer:on_delay),
    replace_goal(system:undo(_), 1, Observer:on_undo),
    replace_goal(lazy_lists:lazy_list(_, _), 1, Observer:on_lazy_list).

replace_goal(Named:Head, Position, Observer:Name) :-
    Head =.. [_|Arguments],
    once(( append(Before, [Goal|After], Arguments), length([_|Before], Position) )),
    append(Before, [Other|After], Replaced),
    append(Before, [Module:Goal|After], Qualified),
    Replace =.. [Name, Module:Goal, Other],
    Wrapped =.. [call, Closure|Arguments],
    Call =.. [call, Closure|Replaced],
    Same =.. [call, Closure|Qualified],
    Body = ( context_module(Module), ( Observer:Replace -> Call ; Same ) ),
    (   Named == system
    ->  wrap_built_in(Head, Wrapped, Body)
    ;   wrap_loaded(Named:Head, Wrapped, Body)
    ).

%!  watch_handlers(+Observer:atom) is det.
%
%   Has the system call these predicates of the module Observer, with qualified goals:
%
%     - set_up(+Kind, +Handler), before it takes a `listener` or a handler of a `signal`.
%     - on_send(+Goal, -Other): if it succeeds, thread_signal/2 sends Other.

watch_handlers(Observer) :-
    forall(takes_handler(Predicate, Handler),
           wrap_loaded(Predicate, Wrapped,
                       ( context_module(Module), Observer:set_up(signal, Module:Handler), Wrapped ))),
    forall(member(Options, [[], [_]]), watch_listeners(Options, Observer)),
    replace_goal(system:thread_signal(_, _), 2, Observer:on_send).

takes_handler(Home:on_signal(_, _, Handler), Handler) :-
    attribute(system:on_signal(_, _, _), imported, Home).
takes_handler(time:alarm(_, Handler, _), Handler).
takes_handler(time:alarm(_, Handler, _, _), Handler).
takes_handler(time:alarm_at(_, Handler, _), Handler).
takes_handler(time:alarm_at(_, Handler, _, _), Handler).

% From 9.3 on, the built-in behind the wrapper does not know the module of its caller.
watch_listeners(Options, Observer) :-
    Head =.. [prolog_listen, Channel, Handler|Options],
    Wrapped =.. [call, Closure, Channel, Handler|Options],
    Call =.. [call, Closure, Qualified, Module:Handler|Options],
    wrap_built_in(Head, Wrapped,
                  ( context_module(Module),
                    Observer:set_up(listener, Module:Handler),
                    ( compound(Channel) -> Qualified = Module:Channel ; Qualified = Channel ),
                    Call
                  )).
