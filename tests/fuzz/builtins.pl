:- module(fuzz_builtins, [builtin_template/1, draws_on/1, left_out/1]).

/** <module> Goals for every predicate that has a summary

The samples that tests/fast/test_summaries.pl varies are varied here too, so a new one is fuzzed at once.
Predicates with effects, or with answers that depend on addresses or the clock, have templates below.
tests/test_fuzz.pl fails for a summary that has neither. templates.pl explains the holes.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(occurs)).
:- use_module(library(random)).
:- use_module(library(readutil)).
:- use_module(templates).
:- use_module(terms).

:- dynamic source/1.                    % varied(Goal) or written(Template)

%!  left_out(?Indicator) is nondet.
%
%   These open, close or delete files, or end the process.

left_out(Indicator) :-
    member(Indicator, [open/3, open/4, see/1, seen/0, tell/1, told/0, delete_file/1, halt/0, halt/1]).

%!  builtin_template(-Template) is det.

builtin_template(Template) :-
    predicate_property(source(_), number_of_clauses(Count)),
    random_between(1, Count, Index),
    nth_clause(source(_), Index, Reference),
    clause(source(Source), true, Reference),
    template(Source, Template).

template(written(Template), Template).
template(varied(Sample), Template) :-
    Sample =.. [Name|Arguments0],
    maplist(perhaps_replaced, Arguments0, Arguments),
    Goal =.. [Name|Arguments],
    term_variables(Goal, Variables),
    foldl(perhaps_shared, Variables, Goal, Shared),
    weighted([60-Shared, 25-(Shared -> true ; true), 15-(atom($old) -> Shared ; true)], Template).

perhaps_replaced(Argument, Replaced) :-
    (   var(Argument)
    ->  weighted([45-Argument, 25- $old, 20- $term, 10- $partial], Replaced)
    ;   weighted([70-Argument, 8- $old, 10- $term, 6- $list, 6- $partial], Replaced)
    ).

perhaps_shared(Variable, Goal, Template) :-
    weighted([50-Goal, 30-(Variable = $old, Goal), 10-(perhaps_same(Variable, $old), Goal),
              10-(freeze(Variable, $old = $term), Goal)],
             Template).

%!  draws_on(+Indicator) is semidet.
%
%   Some template holds a goal for Name/Arity.

draws_on(Name/Arity) :-
    (   source(varied(Goal))
    ;   ( source(written(Template)) ; templates(_, Template) ),
        sub_term(Goal, Template)
    ),
    callable(Goal),
    functor(Goal, Name, Arity),
    !.

% Goals whose success or ground results differ from run to run. They are called, and then undone.
unsteady([ $term @< $term, $term @> $term, $term @=< $term, $term @>= $term, compare(_, $term, $term),
           same_term($term, $term), sort($list, _), msort($list, _), keysort([$term- $term, $old- $old], _),
           sort(0, @>=, $list, _), term_to_atom($term, _), term_string($term, _) ]).
unsteady([ with_output_to(string(_), display($term)), randseq(1, 2, _), randset(1, 2, _) ]).
unsteady([ get_time(_), statistics(runtime, _), thread_self(_), current_module(_), current_op(_, _, +),
           stream_property(_, alias(_)), current_input(_), seeing(_), telling(_), (current_output(S), set_output(S)),
           time_file('.', _), size_file('.', _), gensym(a, _), maybe, maybe(0.5), random(_), random(0, 2, _),
           random_between(0, 1, _), random_member(_, $list), random_permutation($list, _),
           current_predicate(same/_), current_predicate(same, _),
           prolog_current_frame(_), deterministic(_) ]).

written([ once((repeat, $goal ; true)), nl, ttyflush, flush_output, tab(1), put_char(a), put_code(97), put(97),
          sleep(0), char_conversion(a, a), getenv('PATH', 'no such path'), op(0, xfx, [fuzz_operator]),
          exists_file('.'), access_file('.', read), \+ attvar($old), attvar($old), \+ cyclic_term($term),
          print($term), write_term($term, [quoted(true)]), write_term($term, [portray(true), max_depth(3)]),
          format(a), format("~w~a", [$term, a]), format("~p", [$term]), format("~@", [$goal]),
          format(atom($out), "~a~i", [a, $term]), with_output_to(string(_), $goal) ]).
written([ (maybe(0.05) -> garbage_collect ; true), abolish_all_tables, (maybe(0.05) -> set_random(seed(1)) ; true),
          reset_gensym, reset_gensym(a), flag(fuzz_count, $out, 1),
          get_flag(fuzz_count, $out), set_flag(fuzz_count, 2),
          (nb_setval(fuzz_passing, g($term)), nb_delete(fuzz_passing)), current_prolog_flag(bounded, $out),
          print_message(silent, fuzz($term)), debug(fuzz, "~w", [$term]), assertion((nonvar(f($term)) ; true)) ]).
written([ term_variables($term, $out, $term), term_variables($term, $partial, $out), assertion(same(_, $term)),
          assertion((var($old) ; true)), assertion((nonvar($old) ; var(_))),
          assertion(ignore(unify_with_occurs_check($old, $term))),
          (nb_setval(fuzz_passing, $term), nb_current(fuzz_passing, $out), nb_delete(fuzz_passing)),
          (nb_linkval(fuzz_passing, a), nb_delete(fuzz_passing)), \+ debugging(fuzz),
          (dict_create(A, t, [a- $term, b- $term]), dict_create(B, _, [a- $term]), $one_of([B :< A, B >:< A])),
          [a- $term] :< [a- $term, b- $old], [a- $term, c- $old] >:< [a- $term, b- $old],
          (atom_string(Format, "~i"), format(Format, [$term])), format(fuzz_out, "~W", [$term, [quoted(true)]]),
          display(fuzz_out, $term), portray_clause(fuzz_out, f($term), []), ansi_format([], "~i", [$term]),
          print_message_lines(fuzz_out, '', ["~i"-[$term]]), print_term(a, [output(fuzz_out)]),
          predicate_property(atom($term), defined), \+ \+ (open_string("a", In), close(In)),
          skip(fuzz_in, 10), (set_input(fuzz_in), skip(10)) ]).
written([ option(a($term), [b($old), a($term)]), option(a($out), [b($old)], $term),
          select_option(a($term), [a($term), b($old)], $out), mapargs(same, f($term, $old), $out),
          same_functor(f($old), $out), subsumes_chk($term, $term), comma_list($out, [f($term), g($old)]) ]).
written([ nl(fuzz_out), flush_output(fuzz_out), close(fuzz_out), close(fuzz_out, [force(true)]), tab(fuzz_out, 1),
          put_char(fuzz_out, a), put_code(fuzz_out, 97), write(fuzz_out, $term), writeq(fuzz_out, $term),
          writeln(fuzz_out, $term), write_canonical(fuzz_out, $term), print(fuzz_out, $term),
          write_term(fuzz_out, $term, [variable_names(['X'= $new])]), portray_clause(fuzz_out, f($term, $term)),
          with_output_to(string(_), portray_clause(f($term, $term))), format(fuzz_out, "~q", [$term]),
          (set_stream(fuzz_out, encoding(octet)), put_byte(fuzz_out, 1)),
          \+ \+ (current_output(S), set_stream(fuzz_out, encoding(octet)), set_output(fuzz_out), put_byte(1),
                 set_output(S)) ]).
written(Templates) :-
    findall((set_input(fuzz_in), Goal),
            member(Goal, [ get_char($out), peek_char($out), get_code($out), peek_code($out), get0($out), get($out),
                           get_byte($out), peek_byte($out), read($out), read($term), \+ at_end_of_stream,
                           read_term($term, [variables($out)]) ]),
            Templates).
written([ get_char(fuzz_in, $out), peek_char(fuzz_in, $out), get_code(fuzz_in, $out), peek_code(fuzz_in, $out),
          get_byte(fuzz_in, $out), peek_byte(fuzz_in, $out), read(fuzz_in, $term), read_string(fuzz_in, $out, $out),
          read_term(fuzz_in, $out, [variable_names([_= $out|_])]), read_string(fuzz_in, "\n", "", $out, $out),
          peek_string(fuzz_in, 1, $out), read_line_to_string(fuzz_in, $out), read_line_to_codes(fuzz_text, $out),
          read_stream_to_codes(fuzz_text, $out), line_count(fuzz_in, $out), line_position(fuzz_in, $out),
          character_count(fuzz_in, $out), seek(fuzz_in, 0, bof, $out), \+ at_end_of_stream(fuzz_in),
          (stream_property(S, alias(fuzz_in)), stream_property(S, position(P)), set_stream_position(S, P), fail ; true),
          term_to_atom($term, 'f(A,A)'), term_string($term, "f(A,g(A))"), atom_to_term('f(A,B)', $term, [_= $out|_]) ]).
written([ assert(fact($term, $term)), \+ \+ assert(fact($term, $term), _), \+ \+ asserta(fact($term, $term), _),
          \+ \+ (assertz(fact($term, $term), A), erase(A)), forall(clause(fact($term, $out), true, _), $goal),
          \+ \+ recorda(fuzz_key, $term, _), \+ \+ recordz(fuzz_key, $term, _),
          forall(recorded(fuzz_key, $out, _), $goal) ]).
written([ not($goal), $det(ignore($goal)), with_mutex(fuzz, $goal), offset(1, ($goal ; $goal)), call_nth($goal, $out),
          call_with_time_limit(60, $goal), catch_with_backtrace(($goal, throw(ball($term))), ball($out), write(caught)),
          call_dcg(([$term], [$term]), $out, $out), phrase([$term], $out), phrase(([$term] ; []), $out, $out),
          aggregate_all(max(1, $term), $goal, $out), aggregate_all(min(1, $old), $goal, min(_, $out)),
          aggregate_all(max(1), $goal, $out), aggregate_all(sum(1), $goal, $out), aggregate_all(set(a), $goal, $out),
          must_be($one_of([any, nonvar, list, list(any), pair, callable, var]), $term),
          is_of_type($one_of([ground, atom, list_or_partial_list, oneof([a, $term])]), $term),
          (B = $term, dict_pairs($out, t, [a-B, b- $term])),
          (dict_create(D, t, [a- $term]), dict_pairs(D, _, [_- $out])),
          (dict_create(E, t, [a- $term]), '.'(E, a, $out)) ]).
% findnsols/4,5 can tell whether its goal has left a choice point, and the interpreter leaves more.
written([ findnsols(2, $term, ($goal ; fail), $out), findnsols(1, $term, ($goal ; $goal ; fail), $partial, $term),
          distinct(($goal ; $goal)), distinct($term, ($goal ; $goal)), time($goal),
          numbervars($term, 0, $out, [singletons(true)]), numbervars($term, 0, $out, [attvar(skip)]),
          read_term_from_atom('f(A,A)', $term, []), copy_stream_data(fuzz_in, fuzz_out),
          \+ \+ (prompt(A, A), working_directory(B, B), expand_file_name(a, _), directory_files('.', _), tmp_file(a, _)) ]).
written([ /({$old}, $goal), /({}, same($term), $term), /({$old}, same, $term, $out), /({}, either, $term, $term, $out),
          /({}, call, either, $term, $term, $out), /({}, call, call, either, $term, $term, $out),
          /({}, call, call, call, either, $term, $term, $out), /({}, call, call, call, call, either, a, a, $out) ]).
written([ '>>'([], $goal), '>>'([A], A = $term, $term), '>>'([B, C], B = g(C), $term, $out),
          '>>'([D], either(D), $term, $term, $out), '>>'([E, _, _, F], E = F, $term, a, a, $term),
          '>>'([G, _, _, _, G], true, $term, a, a, a, $term), '>>'([H, _, _, _, _], same(H), $term, a, a, a, a, $term),
          '>>'([I, _, _, _, _], either(I), $term, a, a, a, a, $term, $out) ]).
written([ (Value = g($term), boxed_dict(A), $one_of([b_set_dict(a, A, Value), nb_set_dict(a, A, Value)]),
           get_dict(a, A, $out)),
          \+ \+ (boxed_dict(B), nb_link_dict(a, B, b), get_dict(a, B, $out)), (box(C), nb_linkarg(1, C, b), C = $out),
          \+ \+ (prolog_current_choice(D), ($goal ; true), prolog_cut_to(D), $goal),
          \+ \+ (reset((shift(ball($term)), $old = $term), ball($out), E), call(E), $goal),
          \+ \+ (reset((shift_for_copy(ball($term)), $old = $term), ball($out), E), call(E), $goal) ]).
written(Templates) :-
    findall((ins([X, Y], '..'(0, 1)), Goal, $old = $one_of([X, f(X, Y), f(Y, $term)])),
            member(Goal, [ '#<'(X, Y), '#=<'(X, Y), '#>='(X, Y), labeling([ff], [X]), indomain(X),
                           all_different([X, Y]), all_distinct([X, Y]), sum([X], '#=', Y),
                           scalar_product([1], [X], '#=', Y), '#\\'(X),
                           '#<==>'(X, Y), '#==>'(X, Y), '#<=='(X, Y), '#\\/'(X, Y), '#/\\'(X, Y), '#\\'(X, Y),
                           clpfd:clpfd_equal(X, Y), clpfd:clpfd_geq(X, Y), clpfd:clpfd_in(X, '..'(1, 2)) ]),
            Templates).

has_own_template(Sample) :-
    functor(Sample, Name, Arity),
    (   memberchk(Name, [repeat, clause, atom_to_term, display, randseq, randset])
    ;   unsteady(Templates),
        member(Template, Templates),
        ( Goal = Template ; Template = (Goal, _) ),
        functor(Goal, Name, Arity)
    ),
    !.

:- prolog_load_context(directory, Folder),
   read_file_to_terms('../cases/summary_samples', Terms, [relative_to(Folder), extensions([pl])]),
   retractall(source(_)),
   forall(( member(varied(Samples), Terms), member(Sample, Samples), \+ has_own_template(Sample) ),
          assertz(source(varied(Sample)))),
   forall(( unsteady(Templates), member(Template, Templates) ),
          assertz(source(written((\+ \+ (ignore(Template), ignore(same($term, $term)))))))),
   forall(( written(Templates), member(Template, Templates) ), assertz(source(written(Template)))).
