:- module(safe_unify_predicates,
          [ attribute/3,                % +Predicate, +Name, ?Value
            head_indicator/2,           % ?Predicate, ?Indicator
            file_predicates/2,          % +File, -Predicates
            clause_predicate/3,         % +Clause, +Module, -Predicate
            source_being_loaded/1,      % -File
            leave_source/0,
            return_to_source/0,
            without_iso/1               % :Goal
          ]).
:- set_module(base(system)).

/** <module> Ask the system about predicates

A Predicate is a most general term with its module. Unlike predicate_property/2, nothing here
imports or autoloads.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate without_iso(0).

%!  attribute(+Predicate, +Name, ?Value) is semidet.
%
%   A Boolean attribute has the Value 0 or 1.

attribute(Predicate, Name, Value) :-
    '$get_predicate_attribute'(Predicate, Name, Value).

%!  head_indicator(+Predicate, -Indicator) is det.
%!  head_indicator(-Predicate, +Indicator) is det.

head_indicator(Module:Head, Module:Name/Arity) :-
    (   compound(Head)
    ->  compound_name_arity(Head, Name, Arity)
    ;   functor(Head, Name, Arity)
    ).

%!  file_predicates(+File, -Predicates:list) is det.
%
%   The predicates that File defines, declares or adds to, the latest first.

file_predicates(File, Predicates) :-
    (   '$source_file_predicates'(File, Heads)
    ->  qualify_all(Heads, Predicates)
    ;   Predicates = []
    ).

qualify_all([], []).
qualify_all([Given|Others], [Module:Head|Predicates]) :-
    strip_module(user:Given, Module, Head),
    qualify_all(Others, Predicates).

%!  clause_predicate(+Clause, +Module, -Predicate) is det.
%
%   Clause, which the compiler has accepted in Module, belongs to Predicate.

clause_predicate(Module:Clause, _, Predicate) =>
    clause_predicate(Clause, Module, Predicate).
clause_predicate((Head :- _), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate((Head => _), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate(?=>(Head, _), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate((Head, _Guard), Module, Predicate) =>
    clause_predicate(Head, Module, Predicate).
clause_predicate(Head, Module, Predicate) =>
    head_indicator(Module:Head, _:Name/Arity),
    functor(General, Name, Arity),
    Predicate = Module:General.

%!  source_being_loaded(-File) is semidet.
%
%   File owns the clauses that are being loaded. SWI-Prolog 10 would name a .qlf file instead.

source_being_loaded(File) :-
    prolog_load_context(source, Named),
    (   file_name_extension(_, qlf, Named),
        source_location(Part, _)
    ->  including_file(Part, File)
    ;   File = Named
    ).

including_file(Part, File) :-
    findall(Owner, source_file_property(Part, included_in(Owner, _)), Owners),
    (   '$append'(_, [Latest], Owners),
        Latest \== Part
    ->  including_file(Latest, File)
    ;   File = Part
    ).

%!  leave_source is det.
%!  return_to_source is det.
%
%   Between the two, a declaration does not belong to the file that is being loaded. Reading from
%   a stream without a name is what makes the system forget that file.

leave_source :-
    '$push_input_context'(load_file),
    setup_call_cleanup(open_string("", In), read(In, _), close(In)).

return_to_source :-
    '$pop_input_context'.

%!  without_iso(:Goal) is semidet.
%
%   The flag `iso` forbids reading and abolishing static predicates.

without_iso(Goal) :-
    (   current_prolog_flag(iso, false)
    ->  once(Goal)
    ;   setup_call_cleanup(set_prolog_flag(iso, false), once(Goal), set_prolog_flag(iso, true))
    ).
