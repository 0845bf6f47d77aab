:- module(safe_unify_wrappers,
          [ wrap_with/3,                % +Predicate, -Wrapped, +Body
            wrap_built_in/3,            % +Head, -Wrapped, +Body
            unwrap/1,                   % +Predicate
            keeping_wrappers/2,         % +Predicates, :Goal
            can_be_wrapped/1,           % +Predicate
            is_wrapped/1,               % +Predicate
            wrapper_names/2             % +Predicate, -Names
          ]).
:- set_module(base(system)).
:- use_module(predicates).
:- use_module(transactions).

/** <module> The system's predicate wrappers, under this pack's name

library(prolog_wrap) would add a predicate to the user's module for each wrapper. Here the
wrappers are clauses of one predicate for each arity, in this module.

SWI-Prolog before 9.3.25 frees memory twice when a wrapper is added to a predicate that has run,
when one is removed, and when its closure is collected. This module steers around all three.
*/

:- set_prolog_flag(generate_debug_info, false).

%   closures(?Trie): holds a reference to each closure.
%   removed(?Closure, ?Name): makes up for the references that a removal drops twice.
:- dynamic has_arity/1, closures/1, removed/2.
:- volatile has_arity/1, closures/1, removed/2.

:- meta_predicate keeping_wrappers(+, 0).

%!  wrap_with(+Predicate, -Wrapped, +Body) is det.
%
%   Calls of Predicate, a qualified most general term, run Body, which is transparent to the
%   caller's module. In it, Wrapped runs the clauses. Replaces an earlier wrapper of this pack.

wrap_with(Predicate, Wrapped, Body) :-
    outside_transaction(add_wrapper(Predicate, Wrapped, Body)).

add_wrapper(Module:Head, call(Clauses), Body) :-
    Head =.. [_|Arguments],
    Wrapper =.. ['$sound'|Arguments],
    declare(Wrapper),
    forget_supervisor(Module:Head),
    '$c_wrap_predicate'(Module:Head, safe_unify, Closure, Clauses,
                        safe_unify_wrappers:(Wrapper :- Body)),
    hold(Closure).

has_fragile_wrappers :-
    current_prolog_flag(version, Version),
    Version < 90325.

hold(Closure) :-
    (   closures(Trie)
    ->  ignore(trie_insert(Trie, Closure))
    ;   has_fragile_wrappers
    ->  trie_new(Trie),
        assertz(closures(Trie)),
        hold(Closure)
    ;   true
    ).

% Changing `det` makes the system drop the code that selects the first clause.
forget_supervisor(Predicate) :-
    (   has_fragile_wrappers,
        catch('$fetch_vm'(Predicate, 0, _, Instruction), error(_, _), fail),
        Instruction \== s_virgin,
        functor(Instruction, Name, _),
        \+ memberchk(Name, [s_callwrapper, s_static, s_dynamic, s_thread_local]),
        attribute(Predicate, system, 0),
        attribute(Predicate, det, Bit)
    ->  memberchk(Bit-Values, [0-[true, false], 1-[false, true]]),
        setup_call_cleanup(leave_source,
                           forall('$member'(Value, Values),
                                  '$set_predicate_attribute'(Predicate, det, Value)),
                           return_to_source)
    ;   true
    ).

declare(Wrapper) :-
    functor(Wrapper, _, Arity),
    (   has_arity(Arity)
    ->  true
    ;   forall('$member'(Attribute, [dynamic, volatile, transparent]),
               '$set_predicate_attribute'(safe_unify_wrappers:Wrapper, Attribute, true)),
        assertz(has_arity(Arity))
    ).

%!  wrap_built_in(+Head, -Wrapped, +Body) is det.
%
%   As wrap_with/3, in the module that defines Head. Does nothing if Head has the wrapper.

wrap_built_in(Head, Wrapped, Body) :-
    predicate_property(system:Head, implementation_module(Module)),
    strip_module(Head, _, Plain),
    (   is_wrapped(Module:Plain)
    ->  true
    ;   wrap_with(Module:Plain, Wrapped, Body)
    ).

%!  unwrap(+Predicate) is det.
%
%   Takes off the wrapper of this pack, if there is one.

unwrap(Predicate) :-
    outside_transaction(remove_wrapper(Predicate)).

remove_wrapper(Predicate) :-
    (   is_wrapped(Predicate)
    ->  '$wrapped_implementation'(Predicate, safe_unify, Clauses),
        functor(Clauses, Closure, _),
        forall(has_fragile_wrappers, assertz(removed(Closure, safe_unify))),
        head_indicator(Predicate, Indicator),
        ignore(unwrap_predicate(Indicator, safe_unify))
    ;   true
    ).

%!  keeping_wrappers(+Predicates:list, :Goal) is semidet.
%
%   Goal ends a reload of Predicates. SWI-Prolog 9.0 then strips the wrappers of those that are
%   neither multifile nor meta-predicates, and other threads would call the bare clauses. Any
%   version forgets that one behind a wrapper is thread-local.

keeping_wrappers(Predicates, Goal) :-
    findall(Predicate,
            ( '$member'(Predicate, Predicates),
              once(( has_fragile_wrappers ; attribute(Predicate, (thread_local), 1) )),
              attribute(Predicate, (multifile), 0),
              attribute(Predicate, transparent, 0),
              \+ attribute(Predicate, meta_predicate, _)
            ),
            Fragile),
    setup_call_cleanup(set_multifile(Fragile, true), once(Goal), set_multifile(Fragile, false)).

set_multifile(Predicates, Value) :-
    setup_call_cleanup(leave_source,
                       forall('$member'(Predicate, Predicates),
                              '$set_predicate_attribute'(Predicate, (multifile), Value)),
                       return_to_source).

%!  can_be_wrapped(+Predicate) is semidet.
%
%   After a plain reload, a wrapper would lose the clauses of a thread-local predicate.

can_be_wrapped(Predicate) :-
    \+ ( attribute(Predicate, (thread_local), 1),
         '$fetch_vm'(Predicate, 0, _, s_virgin)
       ).

%!  is_wrapped(+Predicate) is semidet.
%
%   Predicate has a wrapper of this pack.

is_wrapped(Predicate) :-
    '$wrapped_predicate'(Predicate, Wrappers),
    memberchk(safe_unify-_, Wrappers).

%!  wrapper_names(+Predicate, -Names:list(atom)) is det.
%
%   Names of all the wrappers of Predicate, outermost first.

wrapper_names(Predicate, Names) :-
    (   '$wrapped_predicate'(Predicate, Pairs)
    ->  keys(Pairs, Names)
    ;   Names = []
    ).

keys([], []).
keys([Key-_|Pairs], [Key|Keys]) :-
    keys(Pairs, Keys).
