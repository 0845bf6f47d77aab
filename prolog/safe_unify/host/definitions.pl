:- module(safe_unify_definitions,
          [ watch_changes/1,            % +Observer
            watch_lookups/1,            % +Observer
            watch_transactions/1        % +Observer
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(wrappers).

/** <module> The built-ins that change predicates in a way for which the system has no event

Their wrappers must never change what they do. Tried on 9.0, 9.2 and 10.1.
*/

%!  watch_changes(+Observer) is det.
%
%   From now on, call(Observer, Goal, Changed) must run Goal for each of them. Changed is an
%   indicator, a head, or a sequence of these.

watch_changes(Module:Observer) :-
    forall(changes(Head, Changed, IsOurs),
           ( Call =.. [Observer, Context:Wrapped, Changed],
             preparation(Head, Context, Prepare),
             wrap_built_in(Head, Wrapped, ( IsOurs -> Wrapped ; context_module(Context), Prepare, Module:Call ))
           )).

preparation('$c_wrap_predicate'(Head, _, _, _, _), Context, Prepare) =>
    Prepare = safe_unify_wrappers:make_room(Context:Head).
preparation(_, _, Prepare) =>
    Prepare = true.

%!  watch_lookups(+Observer) is det.
%
%   From now on, call(Observer, Change) runs after each built-in that can give any name another
%   meaning. Change is `bases` or `built_in`.

watch_lookups(Observer) :-
    forall(redirects(Head, Change),
           wrap_built_in(Head, Wrapped,
                         ( context_module(Context), call(Context:Wrapped), call(Observer, Change) ))).

redirects(add_import_module(_, _, _), bases).
redirects(delete_import_module(_, _), bases).
redirects(set_module(_), bases).
redirects(redefine_system_predicate(_), built_in).

changes(abolish(Indicator), Indicator, fail).
changes(abolish(Name, Arity), Name/Arity, fail).
changes(dynamic(Indicators, _), Indicators, fail).
changes(import(Indicator), Indicator, fail).
changes('$import'(Indicator, _), Indicator, fail).
changes(meta_predicate(Heads), Heads, fail).
changes('$c_wrap_predicate'(Head, Name, _, _, _), Head, ( Name == safe_unify ; Name == safe_unify_host )).
changes(unwrap_predicate(Indicator, Name), Indicator, ( Name == safe_unify ; Name == safe_unify_host )).

%!  watch_transactions(+Observer) is det.
%
%   From now on, call(Observer, Goal, Options) must run Goal for each transaction and snapshot.

watch_transactions(Observer) :-
    wrap_built_in('$transaction'(_, Options), Plain, call(Observer, system:Plain, Options)),
    forall(member(Head, ['$transaction'(_, _, _), '$snapshot'(_)]),
           wrap_built_in(Head, Wrapped, call(Observer, system:Wrapped, []))).
