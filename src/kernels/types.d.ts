// The number types of AssemblyScript. In JavaScript they are all one.
declare type i32 = number;
declare type f64 = number;
