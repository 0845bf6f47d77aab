:- module(test_decompile, []).
:- use_module(library(plunit)).
:- use_module(library(safe_unify/host/decompile)).
:- use_module('../cases/compiler_shapes').

% A clause that is read back must compile to the code that it was read from.

library(apply, apply).
library(assoc, assoc).
library(clpb, clpb).
library(clpfd, clpfd).
library(csv, csv).
library(dcg_basics, dcg/basics).
library(dcg_high_order, dcg/high_order).
library(heaps, heaps).
library(lists, lists).
library(ordsets, ordsets).
library(rbtrees, rbtrees).
library(ugraphs, ugraphs).

:- forall(library(_, File), use_module(library(File), [])).

source(Module) :-
    ( library(Module, _) ; Module = compiler_shapes ).

static_predicate(Module:Head) :-
    current_predicate(Module:Name/Arity),
    \+ sub_atom(Name, 0, _, _, recompiled),
    functor(Head, Name, Arity),
    \+ ( member(Property, [imported_from(_), foreign, dynamic, multifile]),
         predicate_property(Module:Head, Property) ).

%!  misread(+Predicate, -Clause) is nondet.
%
%   A predicate with a clause that is left out is not analysed at all.

misread(Module:Head, Clause) :-
    findall(Each, safe_unify_decompile:compiled_clause(Module:Head, _-Each), Clauses),
    findall(Reference, nth_clause(Module:Head, _, Reference), References),
    same_length(Clauses, References),
    functor(Head, _, Arity),
    pairs_keys_values(Pairs, Clauses, References),
    member(Clause-Original, Pairs),
    outline(Original, Arity, Outline),
    \+ ( member(Optimise, [false, true]),
         recompiled(Module, Clause, Optimise, Copy),
         outline(Copy, Arity, Other),
         Other =@= Outline ).

recompiled(Module, Clause, Optimise, Reference) :-
    Clause =.. [Neck, Head, Body],
    Head =.. [_|Arguments],
    gensym(recompiled, Name),
    Renamed =.. [Name|Arguments],
    Copy =.. [Neck, Renamed, Body],
    setup_call_cleanup(
        ( '$set_source_module'(Old, Module), '$style_check'(Style, 0), set_prolog_flag(optimise, Optimise) ),
        '$record_clause'(Copy, recompiled, recompiled:1, Reference),
        ( '$set_source_module'(Old), '$style_check'(_, Style), set_prolog_flag(optimise, false) )).

% The instructions, without addresses, and with a variable for each slot that is no argument.
outline(Reference, Arity, Outline) :-
    findall(Instruction, instruction(Reference, 0, Instruction), Instructions),
    clause_property(Reference, module(Module)),
    convlist(outlined(Module, Arity, _Slots), Instructions, Outline).

instruction(Reference, Place, Instruction) :-
    '$fetch_vm'(Reference, Place, Next, Here),
    ( Instruction = Here ; instruction(Reference, Next, Instruction) ).

outlined(Module, Arity, Slots, Instruction, Outline) :-
    Instruction =.. [Name|Operands],
    \+ is_incidental(Name),
    (   sub_atom(Name, 0, _, _, c_)
    ->  Outline = Name
    ;   memberchk(Name, [i_call, i_callm, i_depart, i_departm])
    ->  last(Operands, Callee),
        strip_module(Module:Callee, Home, Indicator),
        Outline = Home:Indicator
    ;   memberchk(Name, [h_functor, h_rfunctor])
    ->  Outline = Operands
    ;   slot_operands(Name, Operands, Kind, Numbers, Constants)
    ->  maplist(slot(Arity, Slots), Numbers, Variables),
        Outline = t(Kind, Variables, Constants)
    ;   Outline = Instruction
    ).

% Last-call shortcuts repeat the call after them. A moved unification may stay in the head.
is_incidental(Name) :-
    (   member(Prefix, [l_, c_var, h_var, h_firstvar, h_void, h_pop, h_list, h_rlist, i_exit]),
        sub_atom(Name, 0, _, _, Prefix)
    ;   memberchk(Name, [i_tcall, i_lcall, i_true, i_enter, i_context])
    ),
    !.

slot_operands(Name, [], Kind, [Number], []) :-
    member(Kind, [b_var, a_var]),
    atom_concat(Kind, Digit, Name),
    atom_number(Digit, Number).
slot_operands(a_add_fc, [First, Second, Constant], a_add_fc, [First, Second], [Constant]).
slot_operands(b_argvar, Numbers, b_var, Numbers, []).
slot_operands(Name, [Number|Constants], Name, [Number], Constants) :-
    sub_atom(Name, _, _, 0, c).
slot_operands(Name, Numbers, Name, Numbers, []) :-
    \+ sub_atom(Name, _, _, _, smallint),
    \+ memberchk(Name, [a_integer, h_integer, b_integer]),
    maplist(integer, Numbers).

slot(Arity, Slots, Number, Slot) :-
    (   integer(Number), Number >= Arity
    ->  memberchk(Number-Slot, Slots)
    ;   Slot = Number
    ).

:- begin_tests(decompile).

test(same_code, [forall(source(Module)), Misread == []]) :-
    findall(Module:Head, static_predicate(Module:Head), Predicates),
    assertion(Predicates \== []),
    findall(Clause, ( member(Predicate, Predicates), misread(Predicate, Clause) ), Misread).

test(body_in_another_module, [forall(member(Head, [readable(_), unreadable(_)])), Misread == []]) :-
    findall(Clause, misread(elsewhere:Head, Clause), Misread).

test(only_the_ambiguous_are_left_out, Names == [unreadable]) :-
    setof(Name,
          Head^Clause^Count^Arity^
          ( static_predicate(compiler_shapes:Head),
            aggregate_all(count, safe_unify_decompile:compiled_clause(compiler_shapes:Head, Clause), Count),
            \+ predicate_property(compiler_shapes:Head, number_of_clauses(Count)),
            functor(Head, Name, Arity) ),
          Names).

:- end_tests(decompile).
