:- module(safe_unify_names,
          [ remember_name/2,            % +Generated, +Original
            forget_name/1,              % -Generated
            original_indicator/2,       % +Generated, -Original
            original_goal/2,            % +Generated, -Original
            hide_generated_names/0
          ]).
:- set_module(base(system)).
:- use_module('../host/wrappers').

/** <module> Show the user's names in place of generated ones
*/

:- set_prolog_flag(generate_debug_info, false).

%   stands_for(?Name, ?Module, ?Arity, ?OriginalName, ?OriginalArity)
:- dynamic stands_for/5.
:- volatile stands_for/5.

:- dynamic is_hiding/0.
:- volatile is_hiding/0.
:- public is_hidden/1.

%!  remember_name(+Generated, +Original) is det.
%
%   Both are terms Module:Name/Arity.

remember_name(Module:Name/Arity, Module:Original/OriginalArity) :-
    assertz(stands_for(Name, Module, Arity, Original, OriginalArity)).

%!  forget_name(-Generated) is nondet.

forget_name(Module:Name/Arity) :-
    retract(stands_for(Name, Module, Arity, _, _)).

%!  original_indicator(+Generated, -Original) is semidet.
%
%   Both are terms Name/Arity, with or without a module.

original_indicator(Module:Generated, Original) =>
    Original = Module:Plain,
    original_indicator(Generated, Plain).
original_indicator(Name/_, Original), atom(Name) =>
    stands_for(Name, _, _, OriginalName, Arity),
    !,
    Original = OriginalName/Arity.
original_indicator(_, _) =>
    fail.

%!  original_goal(+Generated, -Original) is semidet.
%
%   Both are goals, with or without a module.

original_goal(Module:Generated, Original) =>
    Original = Module:Plain,
    original_goal(Generated, Plain).
original_goal(Generated, Original), callable(Generated) =>
    functor(Generated, Name, _, _),
    stands_for(Name, _, _, OriginalName, Arity),
    Generated =.. [_|All],
    length(Arguments, Arity),
    '$append'(Arguments, _, All),
    !,
    Original =.. [OriginalName|Arguments].
original_goal(_, _) =>
    fail.

%!  hide_generated_names is det.
%
%   Generated predicates must live in the user's modules, but no tool or program that enumerates
%   predicates may find them. The flag `access_level=system` shows them.

hide_generated_names :-
    is_hiding,
    !.
hide_generated_names :-
    wrap_built_in(current_predicate(Indicator), ByIndicator,
                  ( ByIndicator, \+ safe_unify_names:is_hidden(Indicator) )),
    wrap_built_in('$syspreds':generate_current_predicate(Name, _, _), ByHead,
                  ( ByHead, \+ safe_unify_names:is_hidden(Name/_) )),
    assertz(is_hiding).

is_hidden(_:Indicator) =>
    is_hidden(Indicator).
is_hidden((_:Name)/Arity) =>
    is_hidden(Name/Arity).
is_hidden(Name//Arity) =>
    is_hidden(Name/Arity).
is_hidden(Name/_), atom(Name) =>
    stands_for(Name, _, _, _, _),
    !,
    current_prolog_flag(access_level, user).
is_hidden(_) =>
    fail.
