export { catalogue, type DataFile, type DataSet, fetchData, readDataFile } from "./catalogue";
export { vegaDataPath } from "./examples";
export { DamagedFileError } from "./files";
export { type LabOptions, openLab } from "./jupyter";
export { readNetCdf } from "./netcdf";
export { type NumpyArray, readNpy, readNpz } from "./numpy";
