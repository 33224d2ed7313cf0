function save_result(r)
  out = fopen('result.json', 'w');  fputs(out, jsonencode(r));  fclose(out);
end
