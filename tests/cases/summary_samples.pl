% Calls that succeed, for each entry of src/analysis/summaries.rs.

%!  varied(?Goals) is nondet.
%
%   Goals without lasting effects. They are also tried with other arguments.

varied([ repeat, write(_), writeq(_), writeln(_), write_canonical(_), acyclic_term(_),
         is_stream(user_input), is_most_general_term(f(_)), numbervars(f(_)), thread_self(_),
         current_module(_), current_output(_), current_input(_), get_time(_), seeing(_), telling(_),
         exists_directory('.') ]).
varied([ _ \== _, a @< b, b @> a, _ @=< a, a @>= _, _ =@= _, a \=@= _, same_term(X, X),
         subsumes_term(_, _), compare(_, _, _), variant_sha1(_, _), variant_hash(_, _), term_hash(_, _) ]).
varied([ _ is 1, 0 < 1, 1 > 0, 0 =< 1, 1 >= 0, 1 =:= 1, 0 =\= 1, succ(_, 1), between(0, 1, _),
         plus(1, _, 2), divmod(2, 1, _, _), nth_integer_root_and_remainder(2, 2, _, _),
         rational(1, _, _), float_class(1.5, _) ]).
varied([ atom_length(a, _), atom_codes(a, _), atom_chars(a, _), char_code(a, _), atom_number('1', _),
         number_codes(1, _), number_chars(1, _), atom_string(a, _), number_string(1, _),
         string_chars(a, _), string_codes(a, _), string_length(a, _), string_to_atom(a, _),
         string_lower(a, _), string_upper(a, _), text_to_string(a, _), upcase_atom(a, _),
         downcase_atom(a, _), name(a, _), atomic_list_concat([a], _), atomic_list_concat(_, a, bab),
         char_type(a, _), code_type(a, _), atom_concat(_, _, a), string_concat(_, _, a),
         string_code(1, a, _), split_string(a, "", "", _),
         sub_atom(a, _, _, _, _), sub_string(a, _, _, _, _), sub_atom_icasechk(a, _, a), blob(a, _),
         wildcard_match(a, a), file_base_name(a, _), file_directory_name(a, _),
         file_name_extension(a, b, _), current_char_conversion(a, _), current_op(_, _, +),
         numbervars(f(_), 0, _), statistics(runtime, _), stream_property(_, alias(_)) ]).
varied([ atomic_concat(a, 1, _), atomics_to_string([a], _), atomics_to_string([a, b], -, _), sumlist([1], _),
         stamp_date_time(0, _, 0), stream_position_data(_, f(X, g(X), _, _), _) ]).
varied([ length(_, 2), functor(_, f, 2), compound_name_arity(_, f, 2), arg(_, f(X, g(X, _)), _),
         '$skip_list'(_, [X|_], _), '$seek_list'(1, [a, f(X)], _, _),
         '$btree_find_node'(b, t(a, X, _, t(b, X, _, _)), 0x010304, _, _),
         sort([X, _, X], _), msort([X, _, X], _), keysort([b-X, a-X], _), sort(1, @<, [f(a, X), f(a, _)], _),
         strip_module(m:f(X), _, _), term_variables(f(X, X), _), nonground(f(X), _),
         current_predicate(varied/_) ]).
varied([ get_dict(_, _{a:X, b:X}, _), is_dict(X{a:X}, _), put_dict([b=X], _{a:X}, _),
         put_dict(a, _{a:_}, X, _), dict_create(_, X, [a-X]) ]).
varied([ term_to_atom(_, 'f(A,A)'), term_string(_, "f(A,A)"), atom_to_term('f(A,A)', _, _),
         clause(stored(_, _), _), clause(stored(_, _), _, _) ]).
varied([ atom(a), number(1), atomic(a), integer(1), float(1.5), rational(1), string("a"), nonvar(a),
         compound(f(_)), callable(a), is_list([_]), is_dict(_{}), ?=(a, a) ]).
varied([ fail, false, throw(a), type_error(a, _), domain_error(a, _), existence_error(a, _),
         existence_error(a, _, _), permission_error(a, a, _), instantiation_error(_),
         uninstantiation_error(_), resource_error(_), representation_error(_), syntax_error(_) ]).
varied([ random(_), maybe, maybe(1.0), random_between(0, 1, _), random(0, 2, _),
         random_member(_, [f(X, X)]), gensym(a, _) ]).
varied([ otherwise, flush, concat_atom([a, _], ab), concat_atom(_, a, bab), concat(_, _, a),
         free_variables(f(X, X), _), string_to_list(a, _), display(_), var_number('$VAR'(1), _),
         term_singletons(f(X, X, _), _), del_dict(a, _{a:X, b:X}, _, _), randseq(1, 1, _), randset(1, 1, _) ]).

%!  fixed(?In, ?Out, ?File, ?Samples) is nondet.
%
%   Goals, or pairs Setup-Goal, to run as they stand. In is a stream on File, which holds two
%   clauses. In and Out are also the current streams.

fixed(_, _, _,
      [ nl, ttyflush, flush_output, garbage_collect, abolish_all_tables, tab(1), put_char(a),
        put_code(97), put(97), get_char(_), peek_char(_), get_code(_), peek_code(_), get0(_), get(_),
        read(_), read(f(_, g(_))), sleep(0), set_random(seed(1)), char_conversion(a, a), getenv('PATH', _),
        op(0, xfx, [sample]), prompt(Prompt, Prompt), working_directory(Folder, Folder),
        expand_file_name(*, _), directory_files('.', _), tmp_file(a, _), reset_gensym, reset_gensym(a),
        put_attr(X, sample, a)-attvar(X), cyclic(X)-cyclic_term(X) ]).
fixed(In, Out, _,
      [ copy_stream_data(In, Out), skip(97), skip(In, 97), open_string("a", _), display(Out, _),
        nl(Out), flush_output(Out), set_output(Out), set_input(In), close(In), close(In, [force(true)]),
        tab(Out, 1), put_char(Out, a), put_code(Out, 97), write(Out, _), writeq(Out, _), writeln(Out, _),
        write_canonical(Out, f(X, X)), get_char(In, _), peek_char(In, _), get_code(In, _), peek_code(In, _),
        read(In, _), read_string(In, _, _), read_string(In, "\n", "", _, _), peek_string(In, 1, _),
        read_line_to_string(In, _), read_line_to_codes(In, _), read_stream_to_codes(In, _),
        line_count(In, _), line_position(In, _), character_count(In, _), seek(In, 0, bof, _),
        set_stream(In, encoding(utf8)), stream_property(In, position(Position))-set_stream_position(In, Position),
        read_string(In, _, _)-at_end_of_stream(In), read_string(In, _, _)-at_end_of_stream,
        see(In), tell(Out), see(In)-seen, tell(Out)-told ]).
fixed(In, Out, _,
      [ Binary-get_byte(_), Binary-peek_byte(_), Binary-put_byte(1), Binary-get_byte(In, _),
        Binary-peek_byte(In, _), Binary-put_byte(Out, 1) ]) :-
    Binary = ( set_stream(In, type(binary)), set_stream(Out, type(binary)) ).
fixed(_, _, File,
      [ ( tmp_file_stream(text, Other, New), close(New) )-delete_file(Other),
        exists_file(File), access_file(File, read), size_file(File, _), time_file(File, _),
        open(File, read, _), open(File, read, _, [unheard_of(_)]) ]).
fixed(_, _, _,
      [ assert(scratch(X, X)), asserta(scratch(X, X)), assertz(scratch(X, X)), assert(scratch(X, X), _),
        asserta(scratch(X, X), _), assertz(scratch(X, X), _), assertz(scratch(Y, Y))-retract(scratch(_, _)),
        assertz(scratch(a, a), Reference)-erase(Reference), recorda(f(X), X), recordz(f(X), X),
        recorda(f(X), X, _), recordz(f(X), X, _), recorda(key, Y-Y)-recorded(key, _-_),
        recorda(key, Y-Y)-recorded(key, _-_, _), flag(f(X), _, 1), get_flag(f(X), _), set_flag(f(X), 1),
        nb_setval(sample, f(X)), nb_delete(sample), b_setval(sample, f(X)),
        nb_setval(sample, f(a))-b_getval(sample, _), nb_setval(sample, f(a))-nb_getval(sample, _) ]).
fixed(_, Out, _,
      [ print(hook(_)), print(Out, hook(_)), portray_clause(hook(_)), portray_clause(Out, hook(_)),
        assertz(prolog_debug:debugging(sample(X, X), true, []))-debugging(sample(_, _)) ]).
fixed(_, _, _,
      [ once(Goal), $(Goal), with_mutex(sample, Goal), limit(1, Goal), offset(0, Goal), call_nth(Goal, _),
        call_with_time_limit(60, Goal), distinct(_, Goal), distinct(Goal, Goal) ]) :-
    Goal = (_ = f(_)).
fixed(_, _, _,
      [ #=(X, Y), #=(X, Y+1), #\=(X, Y), #<(X, Y), #>(X, Y), #=<(X, Y), #>=(X, Y), in(X, 1), ins([X, Y], Bit),
        (clpfd:in(X, Bit))-label([X]), (clpfd:in(X, Bit))-labeling([max(X)], [X]), (clpfd:in(X, Bit))-indomain(X),
        all_different([X, Y]), all_distinct([X, Y]), sum([X], #=, Y), scalar_product([1], [X], #=, Y),
        #\(X), #<==>(X, Y), #==>(X, Y), #<==(X, Y), #\/(X, Y), #/\(X, Y), #\(X, Y),
        clpfd_equal(X, Y), clpfd_geq(X, Y), clpfd_in(X, Bit) ]) :-
    Bit = '..'(0, 1).

%!  other_argument(?X, ?Y, -Argument) is multi.

other_argument(X, Y, Argument) :-
    member(Argument,
           [ X, a, 1, 1.5, "ab", [], [97], [X], [X, Y, X], [a|Y], f(X), f(X, X), [a-X, b-Y], m:X, X:Y, X+1,
             to_lower(X), _{a:X} ]).

:- dynamic stored/2, scratch/2.

stored(X, f(X)).
stored(X, X) :- stored(X, _).

cyclic(X) :- stored(X, X), !.

:- multifile user:portray/1.

user:portray(hook(bound)).
