:- module(safe_unify_source_conditions,
          [ condition_value/4           % +Goal, +File, +SyntaxModule, -Value
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2]).
:- use_module(source_imports, [resolve_source/3]).

/** <module> Conditional compilation without running the file's code

A condition is decided only if it does no more than ask about the system.
*/

%!  condition_value(+Goal, +File, +SyntaxModule, -Value) is det.
%
%   Value is `true`, `false` or `unknown` for `:- if(Goal)` in File, whose operators and syntax
%   flags are those of SyntaxModule.

condition_value(Goal, File, Module, Value) :-
    catch(( \+ \+ holds(Goal, File-Module)
          ->  Value = true
          ;   Value = false
          ),
          undecided,
          Value = unknown).

holds(true, _) => true.
holds(fail, _) => fail.
holds(false, _) => fail.
holds((A, B), Context) => holds(A, Context), holds(B, Context).
holds((If -> Then ; Else), Context) =>
    (   holds(If, Context)
    ->  holds(Then, Context)
    ;   holds(Else, Context)
    ).
holds((A ; B), Context) => ( holds(A, Context) ; holds(B, Context) ).
holds((If -> Then), Context) => holds((If -> Then ; fail), Context).
holds(\+ A, Context) => \+ holds(A, Context).
holds(catch(A, _, _), Context) => holds(A, Context).
holds(A = B, _) => unify_with_occurs_check(A, B).
holds(A \= B, _) => \+ unify_with_occurs_check(A, B).
holds(exists_source(Spec), File-_), ground(Spec) => resolve_source(Spec, File, _).
holds(current_prolog_flag(Flag, Value), _-Module), atom(Flag) =>
    current_prolog_flag(Module:Flag, Value).
holds(current_op(Priority, Type, Name), _-Module) =>
    ask(current_op(Priority, Type, Module:Name)).
% Whether anything but a built-in exists depends on what else is loaded.
holds(current_predicate(Name/Arity), _), atom(Name), integer(Arity),
        current_predicate(system:Name/Arity) =>
    true.
holds(Goal, _), nonvar(Goal), harmless(Goal) => ask(Goal).
holds(_, _) => throw(undecided).

ask(Goal) :-
    catch(Goal, error(_, _), throw(undecided)).

harmless(_ == _).
harmless(_ \== _).
harmless(_ @< _).
harmless(_ @=< _).
harmless(_ @> _).
harmless(_ @>= _).
harmless(current_arithmetic_function(_)).
harmless(Comparison) :-
    compound(Comparison),
    compound_name_arguments(Comparison, Name, Operands),
    memberchk(Name, [<, =<, >, >=, =:=, =\=]),
    maplist(number, Operands).
