export { catalogue, type DataFile, type DataSet, fetchData, readDataFile } from "./catalogue";
export { DamagedFileError } from "./files";
export { type LabOptions, openLab } from "./jupyter";
