:- module(safe_unify_loader,
          [ watch_loader/2,             % +Observer, +Occasion
            source_being_loaded/1,      % -File
            file_predicates/2,          % +File, -Predicates
            latest_predicates/4,        % +File, +Seen, -Count, -Predicates
            load_count/2,               % +File, -Count
            is_reloading/1,             % +File
            file_loads/2,               % +Parent, -File
            source_module/1,            % -Module
            is_making_qlf/0,
            add_to_qlf/1                % +Goal
          ]).
:- set_module(base(system)).
:- use_module(lists).
:- use_module(predicates).
:- use_module(wrappers).

/** <module> The steps of the system's loader

The public hooks see terms, but not when a clause is added, a reload takes effect, a load is cut
short or a .qlf file is read. So these steps get wrappers, which must change nothing for a file that
is not sound. Tried on 9.0, 9.2 and 10.1.
*/

:- set_prolog_flag(generate_debug_info, false).

%!  watch_loader(+Observer:atom, +Occasion:atom) is det.
%
%   Has the loader call these predicates of the module Observer:
%
%     - begin_file(+File), end_file(+File), unloaded(+File)
%     - commit(+File, +Goal): Goal makes a reload take effect.
%     - add_clause(+File, +Clause, +Goal): Goal adds the clause. Only if is_observed(File).
%     - declared(+Indicator, +Attribute)
%     - condition(+Goal): Goal decides an `:- if` or `:- elif`.
%     - needs_source(+File): succeeds if no .qlf file will do for File.
%     - load_compiled(+Goal): Goal loads a .qlf file.
%
%   Occasion `load` is for all loads. Some steps matter only from the first `reload`, `qcompile` or
%   `request` to load a source soundly, and are left alone until then.
%
%   @error safe_unify_host(Indicator) if this SWI-Prolog lacks one of the steps.

watch_loader(Observer, Occasion) :-
    forall(step(Observer, Head, _, _), must_be_built_in(Head)),
    forall(( step(Observer, Head, Wrapped, Body), occasion(Head, Occasion) ),
           wrap_built_in(Head, Wrapped, Body)).

occasion('$fixup_reconsult'(_), Occasion) => Occasion = reload.
occasion('$record_clause'(_, _, _, _), Occasion) => Occasion = qcompile.
occasion('$qlf_file'(_, _, _, _, _), Occasion) => Occasion = request.
occasion(_, Occasion) => Occasion = load.

step(Observer, '$start_consult'(File, _), Wrapped, ( Wrapped, Observer:begin_file(File) )).
step(Observer, '$end_consult'(File), Wrapped,
     ( Observer:commit(File, Wrapped), Observer:end_file(File) )).
step(Observer, '$fixup_reconsult'(File), Wrapped, Observer:commit(File, Wrapped)).
step(Observer, Head, Wrapped,
     ( Observer:is_observed(File) -> Observer:add_clause(File, Clause, Wrapped) ; Wrapped )) :-
    member(Head, ['$record_clause'(Clause, File, _), '$record_clause'(Clause, File, _, _)]).
step(Observer, '$set_pi_attr'(Indicator, Attribute, _), Wrapped,
     ( Wrapped, Observer:declared(Indicator, Attribute) )).
step(Observer, '$expand':'$eval_if'(_), Wrapped, Observer:condition(Wrapped)).
step(Observer, '$qlf_file'(_, Source, Chosen, Mode, Options), Wrapped,
     (   \+ memberchk(stream(_), Options),
         Observer:needs_source(Source)
     ->  Chosen = Source,
         Mode = compile
     ;   Wrapped
     )).
step(Observer, '$qlf_load'(_, _), Wrapped,
     ( context_module(Module), Observer:load_compiled(Module:Wrapped) )).
step(Observer, '$unload_file'(File), Wrapped, ( Wrapped, Observer:unloaded(File) )).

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
    (   append(_, [Latest], Owners),
        Latest \== Part
    ->  including_file(Latest, File)
    ;   File = Part
    ).

%!  file_predicates(+File, -Predicates:list) is det.
%!  latest_predicates(+File, +Seen:nonneg, -Count:nonneg, -Predicates:list) is det.
%
%   The predicates that File defines, declares or adds to, the latest first. The second gives their
%   Count, and leaves out the Seen earliest.

file_predicates(File, Predicates) :-
    latest_predicates(File, 0, _, Predicates).

latest_predicates(File, Seen, Count, Predicates) :-
    (   '$source_file_predicates'(File, Heads)
    ->  true
    ;   Heads = []
    ),
    length(Heads, Count),
    New is Count-Seen,
    qualified(New, Heads, Predicates).

qualified(Count, [Given|Others], Predicates), Count > 0 =>
    strip_module(user:Given, Module, Head),
    Predicates = [Module:Head|Rest],
    Fewer is Count-1,
    qualified(Fewer, Others, Rest).
qualified(_, _, Predicates) =>
    Predicates = [].

%!  load_count(+File, -Count) is semidet.
%!  is_reloading(+File) is semidet.

load_count(File, Count) :-
    '$source_file_property'(File, load_count, Count).

is_reloading(File) :-
    '$source_file_property'(File, reloading, true).

%!  file_loads(+Parent, -File) is nondet.
%
%   Parent has asked for File, whether that was then loaded or had been already.

file_loads(Parent, File) :-
    clause(system:'$load_context_module'(File, _, _), true, Reference),
    clause_attribute(Reference, owner, Parent).

%!  source_module(-Module) is det.

source_module(Module) :-
    '$current_source_module'(Module).

%!  is_making_qlf is semidet.
%!  add_to_qlf(+Goal) is det.
%
%   Goal runs at this point when the .qlf file that is being made is loaded.

is_making_qlf :-
    \+ '$compilation_mode'(database).

add_to_qlf(Goal) :-
    (   '$compilation_mode'(qlf)
    ->  '$add_directive_wic'(Goal)
    ;   true
    ).
