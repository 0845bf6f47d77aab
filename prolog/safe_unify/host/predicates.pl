:- module(safe_unify_predicates,
          [ attribute/3,                % +Predicate, +Name, ?Value
            set_attribute/3,            % +Predicate, +Name, +Value
            attribute_goal/4,           % +Predicate, +Name, ?Value, -Goal
            clause_attribute/3,         % +Reference, +Name, ?Value
            is_defined_here/1,          % +Predicate
            origin/2,                   % +Predicate, -Origin
            is_autoloadable/1,          % +Predicate
            is_declared_autoload/1,     % +Predicate
            is_call_from_c/1,           % ?Indicator
            undefined_call/1,           % -Frame
            is_system_library/1,        % +File
            head_indicator/2,           % ?Predicate, ?Indicator
            general_predicate/2,        % +Goal, -Predicate
            clause_predicate/3,         % +Clause, +Module, -Predicate
            outside_source/1,           % :Goal
            without_iso/1               % :Goal
          ]).
:- set_module(base(system)).

/** <module> Ask the system about predicates

A Predicate is a most general term with its module. Nothing here may import, autoload or create a
predicate, which predicate_property/2 does: hence the private interfaces. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

:- meta_predicate outside_source(0), without_iso(0).

%!  attribute(+Predicate, +Name, ?Value) is semidet.
%!  set_attribute(+Predicate, +Name, +Value) is det.
%!  attribute_goal(+Predicate, +Name, ?Value, -Goal) is det.
%
%   A Boolean attribute reads as 0 or 1. Goal does the work of attribute/3 in one call.

attribute(Predicate, Name, Value) :-
    '$get_predicate_attribute'(Predicate, Name, Value).

set_attribute(Predicate, Name, Value) :-
    '$set_predicate_attribute'(Predicate, Name, Value).

attribute_goal(Predicate, Name, Value, '$get_predicate_attribute'(Predicate, Name, Value)).

%!  clause_attribute(+Reference, +Name, ?Value) is semidet.

clause_attribute(Reference, Name, Value) :-
    '$get_clause_attribute'(Reference, Name, Value).

%!  is_defined_here(+Predicate) is semidet.

is_defined_here(Module:Head) :-
    current_module(Module),
    attribute(Module:Head, defined, 1),
    \+ attribute(Module:Head, imported, _).

%!  origin(+Predicate, -Origin) is det.
%
%   Origin is `here`, `imported(Module)`, `nowhere`, or for a predicate that an assert could yet
%   hide, `inherited(Module)` or `autoloaded(Module, File)`.

origin(Module:Head, Origin) :-
    (   attribute(Module:Head, defined, 1)
    ->  (   attribute(Module:Head, imported, From)
        ->  (   may_be_inherited(Module:Head, From)
            ->  Origin = inherited(From)
            ;   Origin = imported(From)
            )
        ;   Origin = here
        )
    ;   current_module(Module),
        functor(Head, Name, Arity),
        once('$autoload':autoload_from(Module:Name/Arity, From, File)),
        is_system_library(File)
    ->  Origin = autoloaded(From, File)
    ;   Origin = nowhere
    ).

may_be_inherited(Module:Head, From) :-
    From \== system,
    attribute(From:Head, (dynamic), 0),
    import_module(Module, Base),
    Base \== system,
    (   Base == From
    ->  true
    ;   attribute(Base:Head, imported, From)
    ),
    !.

%!  is_autoloadable(+Predicate) is semidet.

is_autoloadable(Predicate) :-
    head_indicator(Predicate, Module:Name/Arity),
    '$find_library'(Module, Name, Arity, _, _).

%!  is_declared_autoload(+Predicate) is semidet.
%
%   autoload/1,2 has named a file for Predicate.

is_declared_autoload(Predicate) :-
    head_indicator(Predicate, Indicator),
    \+ \+ '$autoload':autoload_from(Indicator, _, _).

%!  is_call_from_c(?Indicator) is semidet.
%
%   A frame of this predicate stands where C code has called Prolog.

is_call_from_c(system:'$c_call_prolog'/0).

%!  undefined_call(-Frame) is semidet.
%
%   In user:exception/3, Frame is that of the undefined predicate. Fails if the program has only asked
%   about the predicate, as predicate_property/2 does.

undefined_call(Frame) :-
    prolog_current_frame(Here),
    prolog_frame_attribute(Here, parent_goal(Asking), system:'$undefined_procedure'(_, _, _, _)),
    called_from_c(Asking, Frame).

% The pack's wrapper may stand in between.
called_from_c(Asking, Frame) :-
    prolog_frame_attribute(Asking, predicate_indicator, Indicator),
    prolog_frame_attribute(Asking, parent, Parent),
    (   is_call_from_c(Indicator)
    ->  Frame = Parent
    ;   strip_module(Indicator, Module, Plain),
        ( Plain = call/_ -> true ; sub_atom(Module, 0, _, _, safe_unify_) ),
        called_from_c(Parent, Frame)
    ).

%!  is_system_library(+File) is semidet.
%
%   File comes with SWI-Prolog, in whose home packs may be installed too.

is_system_library(File) :-
    current_prolog_flag(home, Home),
    atom_concat(Home, Rest, File),
    ( sub_atom(Home, _, _, 0, /) -> atom_concat(/, Rest, Path) ; Path = Rest ),
    sub_atom(Path, 0, _, _, /),
    \+ sub_atom(Path, 0, _, _, '/pack/'),
    !.

%!  head_indicator(+Predicate, -Indicator) is det.
%!  head_indicator(-Predicate, +Indicator) is det.

head_indicator(Module:Head, Module:Name/Arity) :-
    (   compound(Head)
    ->  compound_name_arity(Head, Name, Arity)
    ;   functor(Head, Name, Arity)
    ).

%!  general_predicate(+Goal, -Predicate) is det.
%
%   Goal has one module in front.

general_predicate(Goal, Predicate) :-
    head_indicator(Goal, Indicator),
    head_indicator(Predicate, Indicator).

%!  clause_predicate(+Clause, +Module, -Predicate) is det.
%
%   Clause, which the compiler has accepted in Module, belongs to Predicate.

clause_predicate(Module:Clause, _, Predicate) =>
    clause_predicate(Clause, Module, Predicate).
clause_predicate((Head :- _), Module, Predicate) =>
    head_predicate(Head, Module, Predicate).
clause_predicate(((Head, _Guard) => _), Module, Predicate) =>
    head_predicate(Head, Module, Predicate).
clause_predicate((Head => _), Module, Predicate) =>
    head_predicate(Head, Module, Predicate).
clause_predicate(?=>(Head, _), Module, Predicate) =>
    head_predicate(Head, Module, Predicate).
clause_predicate(Head, Module, Predicate) =>
    general_predicate(Module:Head, Predicate).

head_predicate(Module:Head, _, Predicate) =>
    head_predicate(Head, Module, Predicate).
head_predicate(Head, Module, Predicate) =>
    general_predicate(Module:Head, Predicate).

%!  outside_source(:Goal) is semidet.
%
%   What Goal declares does not belong to the file that is being loaded, and what it reads does not
%   move the position in that file. Reading a stream without a name makes the system forget it.

outside_source(Goal) :-
    setup_call_cleanup('$push_input_context'(load_file),
                       ( forget_source, once(Goal) ),
                       '$pop_input_context').

forget_source :-
    (   source_location(_, _)
    ->  setup_call_cleanup(open_string("", In), read(In, _), close(In))
    ;   true
    ).

%!  without_iso(:Goal) is semidet.
%
%   The flag `iso` forbids reading and abolishing static predicates.

without_iso(Goal) :-
    (   current_prolog_flag(iso, false)
    ->  once(Goal)
    ;   setup_call_cleanup(set_prolog_flag(iso, false), once(Goal), set_prolog_flag(iso, true))
    ).
